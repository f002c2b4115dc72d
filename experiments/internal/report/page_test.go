package report

import (
	"io/fs"
	"testing"

	"github.com/ccnemu/ccnemu/experiments/internal/figure"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
)

func TestFiguresComeWithTheirDataAndTablesAsLaTeX(t *testing.T) {
	p := NewPage("t")
	p.Table([][]string{{"α & β", "empty", "gap_%"}, {`[a]\input{x}`, "-", "-0.5 ± 0.1"}})
	p.Section("Figures", figure.Chart{
		Name: "line", X: figure.Axis{Label: "size", Log: true}, Y: figure.Axis{Label: "time (s)"}, Diagonal: "equal",
		Series: []figure.Series{{Label: "=a, b", Data: []figure.Datum{{X: 0, Y: 1}, {X: 10, Y: 2.5, Margin: 0.25, Doubtful: true}}}},
	}.Draw(), figure.Chart{
		Name: "kinds", X: figure.Axis{Label: "hits"}, Y: figure.Axis{Categories: []string{"lru", "fifo"}},
	}.DrawPanels([]figure.Panel{{Heading: "small", Series: []figure.Series{{Label: "mean", Data: []figure.Datum{{X: 0.3, Y: 1}}}}}}))
	folder, err := results.Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer folder.Close()
	if err := p.Write(folder, true); err != nil {
		t.Fatal(err)
	}
	const header = "panel,series,x,y,ci95,warned,x_axis,y_axis\n"
	for name, want := range map[string]string{
		"line.csv":  header + `,"'=a, b",10,2.5,0.25,true,size,time (s)` + "\n",
		"kinds.csv": header + "small,mean,0.3,fifo,,false,hits,\n",
		"table-1.tex": `\begin{tabular}{lr}
\hline
$\alpha$ \& $\beta$ & gap\_\% \\
\hline
{[}a]\textbackslash{}input\{x\} & $-$0.5 $\pm$ 0.1 \\
\hline
\end{tabular}
`,
	} {
		if got, err := fs.ReadFile(folder.Files(), "figures/"+name); string(got) != want {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
}
