package results

import (
	"encoding/csv"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"
)

func TestTheQuickWayWritesTheSameDigits(t *testing.T) {
	values := []float64{0.1, 0.5, 1e-8, 1e-9, 0.99999999949, 0.99999999951, 999999999.7, 1e9, 1234567890123, 1.0000000050, 0.1234567885, -2.5}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		values = append(values, math.Pow(10, 24*random.Float64()-12), float64(random.IntN(1e6))/1e3, (float64(1e8+random.IntN(9e8))+0.5)/1e9)
	}
	for _, v := range values {
		if got, want := Number(v).String(), string(appendExactly(nil, v)); got != want {
			t.Fatalf("%v is written as %s, want %s", v, got, want)
		}
	}
}

func TestATextIsQuotedAsTheLibraryWould(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringOfN(rapid.RuneFrom([]rune("a ,\"\r\n\\.é\u00a0")), 0, 4, -1).Draw(t, "cell")
		var want strings.Builder
		_ = csv.NewWriter(&want).WriteAll([][]string{{"x", cell}})
		if got := string(appendText([]byte("x,"), cell)) + "\n"; got != want.String() {
			t.Fatalf("got %q, want %q", got, &want)
		}
	})
}

func TestALineThatWasCutShortIsLeftOut(t *testing.T) {
	whole := strings.Repeat("a,b\n", 5000)
	f, err := WholeRows{fstest.MapFS{"t.csv": {Data: []byte(whole + "c,")}}}.Open("t.csv")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(f); err != nil || string(got) != whole {
		t.Errorf("%d bytes: %v", len(got), err)
	}
}
