using System.Text.Json.Nodes;
using PoroHpc.Adaptivity;
using PoroHpc.Results;

namespace PoroHpc.Reports;

/// <summary>The report's account of <c>accuracy</c>: each watched column's error, the passes, and the mesh that they have ended with.</summary>
internal static class AccuracySection
{
    public static void AddTo(Page page, Verdict verdict, JsonObject summary, double[] times, PictureData pictures, Marks marks)
    {
        page.Heading("Accuracy")
            .Paragraph(
                "A column's error is its largest at the output times, or without those at any step, as a fraction of its largest change. "
                    + "The histories above have it as a shaded band."
            )
            .Table(Summary.ColumnTable(summary))
            .Charts(ErrorsInTime(verdict, times), ErrorsByPass(verdict));
        if (verdict.Tolerance is not null)
        {
            page.Table([["pass", "unknowns", "steps", "seconds", "error from the mesh", "from the steps"], .. verdict.Passes.Select(Row)])
                .Note("A pass is judged by its distance from a coarser or a finer one. The results are those of the last.");
        }
        page.Html(Viewer.Wireframes(pictures, marks));
    }

    private static string[] Row(Pass pass, int index) =>
        [$"{index + 1}", $"{pass.Unknowns}", $"{pass.Steps}", $"{pass.Seconds:F1}", Summary.Percent(Summary.Number(pass.MeshError)), Words.Percent(pass.TimeError)];

    private static Chart ErrorsInTime(Verdict verdict, double[] times)
    {
        const int MostCurves = 6;
        var chart = new Chart("estimated error of the worst columns", "time", "% of the change", Histories.WantsLogAxis(times)) { FromZero = true };
        foreach (ColumnError column in verdict.Columns.Where(column => column.Total > 0).OrderByDescending(column => column.Total).Take(MostCurves))
        {
            chart.Add(column.Name, times, column.Band.Select(error => 100 * error / column.Scale));
        }
        return chart;
    }

    private static Chart ErrorsByPass(Verdict verdict)
    {
        Pass[] judged = verdict.Passes.Length > 1 ? Array.FindAll(verdict.Passes, pass => pass.MeshError > 0) : [];
        return new Chart("error from the mesh in each pass", "unknowns", "% of the change", logX: true, logY: true).Add(
            null,
            judged.Select(pass => (double)pass.Unknowns),
            judged.Select(pass => 100 * pass.MeshError),
            Stroke.Marked
        );
    }
}
