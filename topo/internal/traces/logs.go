package traces

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Format is a layout that has a name.
type Format string

// The formats. Table is any file of rows and columns.
const (
	Table         Format = "table"
	Squid         Format = "squid"
	CommonLog     Format = "clf"
	UMass         Format = "umass"
	OracleGeneral Format = "oraclegeneral"
)

// Formats lists them.
func Formats() []Format { return []Format{Table, Squid, CommonLog, UMass, OracleGeneral} }

var formatTitles = map[Format]string{
	Squid: "Squid's access log", CommonLog: "the common log format", UMass: "UMass's trace of YouTube", OracleGeneral: "libCacheSim's oracleGeneral",
}

// logFormat is a text format with fixed columns.
type logFormat struct {
	format Format
	sign   string // a pattern for its lines
	header []string
}

// The names of their columns are those of headings, wherever a column has a role.
var logFormats = []logFormat{
	{Squid, `^\s*\d+\.\d+\s+\d+\s+\S+\s+\w+/\d{3}\s+\d+\s+\S+\s+\S+`, []string{"time", "elapsed", "client", "result", "bytes", "method", "url", "user", "peer", "type"}},
	{CommonLog, `^\S+ \S+ .*\[\d+/\w{3}/\d{4}:[^\]]*\] "`, []string{"client", "user", "time", "method", "url", "status", "bytes"}},
	{UMass, `^\s*[\d.]+\s+\S+\s+\S+\s+GETVIDEO\s+\S+`, []string{"time", "server", "client", "request", "video_id", "content_server"}},
}

// logLayout returns nil unless a line is of a log's format.
func logLayout(first string, o *Options) *layout {
	for _, f := range logFormats {
		if (o.Format == "" || o.Format == f.format) && regexp.MustCompile(f.sign).MatchString(first) {
			return fixedLayout(f.format, f.header)
		}
	}
	return nil
}

func fixedLayout(format Format, header []string) *layout {
	l := &layout{format: format, separator: Blanks, header: header, startsLate: true}
	l.find()
	return l
}

// cells returns those of a line, or none for a request that fetches nothing.
func (l *layout) cells(cells []string, text string) ([]string, error) {
	const squidMethod, commonMethod = 5, 3
	method := squidMethod
	switch l.format {
	case CommonLog:
		method = commonMethod
		cells = splitCommonLog(cells, text)
	case Squid:
		cells = append(cells, strings.Fields(text)...)
	default:
		return l.separator.split(cells, text), nil
	}
	if len(cells) <= method+1 {
		return nil, errors.New("this is no line of " + formatTitles[l.format] + ", as the first one is; remove it")
	}
	if cells[method] != "GET" || cells[method+1] == "" {
		return nil, nil
	}
	return cells, nil
}

// statusAndSize follows the request, which may have quotes of its own.
var statusAndSize = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`" (\d{3}|-) (\d+|-)`) })

// splitCommonLog takes a line such as: host ident user [10/Oct/2000:13:55:36 -0700] "GET /a HTTP/1.0" 200 2326.
func splitCommonLog(cells []string, text string) []string {
	who, rest, hasTime := strings.Cut(text, " [")
	stamp, rest, hasRequest := strings.Cut(rest, `] "`)
	end := statusAndSize().FindStringSubmatchIndex(rest)
	if !hasTime || !hasRequest || end == nil {
		return nil
	}
	client, user, _ := strings.Cut(who, " ")
	method, url, _ := strings.Cut(rest[:end[0]], " ")
	if version := strings.LastIndex(url, " HTTP/"); version >= 0 {
		url = url[:version]
	}
	return append(cells, client, user, stamp, method, strings.TrimSpace(url), rest[end[2]:end[3]], rest[end[4]:end[5]])
}

var oracleGeneralHeader = []string{"time", "object_id", "size", "next_access"}

// readOracleGeneral reads a record of 24 bytes, and returns io.EOF after the last.
func readOracleGeneral(content *bufio.Reader, cells []string) ([]string, error) {
	const size = 24
	record, err := content.Peek(size)
	if errors.Is(err, io.EOF) && len(record) > 0 {
		return nil, errors.New("the file ends within a record of libCacheSim's oracleGeneral, which has 24 bytes; check that it is whole, and of that layout")
	} else if err != nil {
		return nil, err
	}
	order := binary.LittleEndian
	for _, v := range [...]uint64{uint64(order.Uint32(record)), order.Uint64(record[4:]), uint64(order.Uint32(record[12:]))} {
		cells = append(cells, strconv.FormatUint(v, 10))
	}
	_, err = content.Discard(size)
	return cells, err
}
