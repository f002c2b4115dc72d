package report

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
)

// latexOf has the characters that LaTeX would obey or misprint, and the symbols that pdflatex lacks.
var latexOf = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '|': `\textbar{}`, '<': `$<$`, '>': `$>$`, '[': `{[}`, '*': `{*}`,
	'±': `$\pm$`, '≈': `$\approx$`, '→': `$\to$`, '×': `$\times$`, '≤': `$\le$`, '≥': `$\ge$`,
	'α': `$\alpha$`, 'β': `$\beta$`, 'γ': `$\gamma$`, 'δ': `$\delta$`, 'η': `$\eta$`, 'θ': `$\theta$`, 'λ': `$\lambda$`,
	'µ': `$\mu$`, 'μ': `$\mu$`, 'ρ': `$\rho$`, 'σ': `$\sigma$`, 'τ': `$\tau$`, 'Δ': `$\Delta$`,
}

func latexText(text string) string {
	var b strings.Builder
	for i, c := range text {
		isMinus := c == '-' && i == 0 && strings.IndexFunc(text, unicode.IsDigit) == 1
		switch {
		case isMinus:
			b.WriteString("$-$")
		case latexOf[c] != "":
			b.WriteString(latexOf[c])
		case !unicode.IsGraphic(c):
			b.WriteByte(' ')
		default:
			b.WriteRune(c)
		}
	}
	return b.String()
}

// latexTable returns a tabular that needs no package. The first row is its header.
func latexTable(rows [][]string) []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "\\begin{tabular}{l%s}\n\\hline\n", strings.Repeat("r", len(rows[0])-1))
	for i, row := range rows {
		cells := make([]string, len(row))
		for c, cell := range row {
			cells[c] = latexText(cell)
		}
		fmt.Fprintln(&b, strings.Join(cells, " & "), `\\`)
		if i == 0 {
			b.WriteString("\\hline\n")
		}
	}
	b.WriteString("\\hline\n\\end{tabular}\n")
	return b.Bytes()
}
