package traces

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

const longestLine = 64 << 10

type line struct {
	text   string
	number int
}

// lineReader gives a text's lines as UTF-8, however an editor saved it.
type lineReader struct {
	scanner *bufio.Scanner
	number  int
	ahead   []line // that have been looked at, and come again
	guessed int    // the first line that is not UTF-8, or zero
}

var errBinary = errors.New("this is not text; for libCacheSim's binary layout write trace: {file: ..., format: oraclegeneral}, and convert any other to CSV")

func newLineReader(content *bufio.Reader) (*lineReader, error) {
	start, _ := content.Peek(512) // an error comes again at the first read
	var text io.Reader = content
	switch {
	case len(start) < 4:
	case bytes.HasPrefix(start, []byte{0xFF, 0xFE}), start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0:
		text = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(content)
	case bytes.HasPrefix(start, []byte{0xFE, 0xFF}), start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0:
		text = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(content)
	case bytes.IndexByte(start, 0) >= 0:
		return nil, errBinary
	}
	r := &lineReader{scanner: bufio.NewScanner(text)}
	r.scanner.Buffer(make([]byte, longestLine), longestLine)
	r.scanner.Split(splitLines)
	return r, nil
}

// splitLines takes the line ends of Unix, Windows and the old Mac.
func splitLines(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexByte(data, '\n')
	if end < 0 {
		end = len(data)
	}
	if cr := bytes.IndexByte(data[:end], '\r'); cr >= 0 && cr < len(data)-1 {
		if cr == end-1 {
			return end + 1, data[:cr], nil
		}
		return cr + 1, data[:cr], nil
	}
	switch {
	case end < len(data):
		return end + 1, data[:end], nil
	case atEOF && len(data) > 0:
		return end, bytes.TrimSuffix(data, []byte("\r")), nil
	}
	return 0, nil, nil
}

// next returns io.EOF after the last line.
func (r *lineReader) next() (line, error) {
	if len(r.ahead) > 0 {
		first := r.ahead[0]
		r.ahead = r.ahead[1:]
		return first, nil
	}
	more := r.scanner.Scan()
	r.number++
	// After an error, the scanner still gives out a line that may have been cut.
	switch err := r.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return line{number: r.number}, fmt.Errorf("this line is longer than %d kB; check that this is a trace", longestLine>>10)
	case err != nil:
		return line{}, err
	case !more:
		return line{}, io.EOF
	}
	data := r.scanner.Bytes()
	if isPlain(data) {
		return line{string(data), r.number}, nil
	}
	text, guessed := doc.Decode(data)
	if guessed > 0 && r.guessed == 0 {
		r.guessed = r.number
	}
	return line{text, r.number}, nil
}

func isPlain(data []byte) bool {
	const endOfFile = 0x1A // as DOS wrote it
	for _, c := range data {
		if c > '~' || c == endOfFile {
			return false
		}
	}
	return true
}

// top returns the first lines that are not blank, and leaves them to be read again.
func (r *lineReader) top() (lines []line, failed line, err error) {
	const most = 30
	for len(lines) < most {
		l, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, l, err
		}
		if strings.TrimSpace(l.text) != "" {
			lines = append(lines, l)
		}
	}
	r.ahead = lines
	return lines, line{}, nil
}

// isRemark reports whether a line is a comment, or Excel's word on the separator. A spreadsheet's error is neither.
func isRemark(text string) bool {
	if !strings.HasPrefix(text, "#") {
		return strings.HasPrefix(text, "sep=") || strings.HasPrefix(text, `"sep=`)
	}
	for _, fault := range doc.SpreadsheetErrors {
		if strings.HasPrefix(text, fault) {
			return false
		}
	}
	return true
}

// Separator is what stands between the cells of a row.
type Separator string

// The separators.
const (
	Tab       Separator = "tab"
	Semicolon Separator = "semicolon"
	Comma     Separator = "comma"
	Bar       Separator = "bar"
	Blanks    Separator = "blanks"
	// wholeLine is for a file of names alone.
	wholeLine Separator = "line"
)

// Separators lists them in the order in which they are tried. A comma may be a decimal one, and so comes late.
func Separators() []Separator { return []Separator{Tab, Semicolon, Comma, Bar, Blanks} }

func (s Separator) character() byte {
	switch s {
	case Tab:
		return '\t'
	case Semicolon:
		return ';'
	case Comma:
		return ','
	case Bar:
		return '|'
	default:
		return ' '
	}
}

// split appends a line's cells, without blanks around them.
func (s Separator) split(cells []string, text string) []string {
	switch {
	case s == wholeLine:
		return append(cells, strings.Trim(strings.TrimSpace(text), `"`))
	case strings.Contains(text, `"`):
		return append(cells, s.splitQuoted(text)...)
	case s == Blanks:
		for cell := range strings.FieldsSeq(text) {
			cells = append(cells, cell)
		}
		return cells
	}
	for mark := s.character(); ; {
		end := strings.IndexByte(text, mark)
		if end < 0 {
			return append(cells, strings.TrimSpace(text))
		}
		cells, text = append(cells, strings.TrimSpace(text[:end])), text[end+1:]
	}
}

func (s Separator) splitQuoted(text string) []string {
	reader := csv.NewReader(bufio.NewReaderSize(strings.NewReader(text), len(text)))
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = rune(s.character()), true, s != Tab
	cells, _ := reader.Read() // with lazy quotes, any line is a row
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells
}

// endsInQuotes reports whether a row's last cell is quoted, and goes on in the next line.
func (s Separator) endsInQuotes(text string) bool {
	if s == wholeLine || s == Blanks || strings.Count(text, `"`)%2 == 0 {
		return false
	}
	before := strings.TrimRight(text[:strings.LastIndexByte(strings.ReplaceAll(text, `""`, "__"), '"')], " ")
	return before == "" || before[len(before)-1] == s.character()
}
