using PoroHpc.Reports;

namespace PoroHpc.Studies;

internal static class ReproductionReport
{
    private static readonly Dictionary<string, (string X, string Caption)> s_figures = new()
    {
        ["figure 4.1"] = (
            "step size",
            "Sandstone with the network law: errors in time, against a finer implicit run. The threshold porosity is 0.02, not the printed 0.2."
        ),
        ["figure 4.2"] = (
            "cell size = step size",
            "The same problem refined in space and time together, against a finer implicit run."
        ),
        ["figure 4.3"] = (
            "step size",
            "The Kozeny-Carman problem against its exact solution. The number after \"implicit\" caps the Picard iterations. "
                + "The gradient norms level off at the error of the mesh."
        ),
        ["figure 4.4"] = (
            "Biot coefficient alpha",
            "The difference between the semi-explicit and the implicit scheme as the coupling grows. Unstable runs "
                + "go on to the end."
        ),
    };

    public static Page Build(List<Point> points, bool quick)
    {
        Page page = new Page("Altmann and Maier's figures and tables, reproduced").Paragraph(
            "Lines are PoroHpc's results. Circles are the values of R. Altmann and R. Maier, \"A decoupling and linearizing discretization for weakly "
                + "coupled poroelasticity with nonlinear permeability\". A deviation is ours over theirs, minus one."
        );
        if (quick)
        {
            page.Warning(
                "This is the quick version, on coarser meshes. Where the mesh decides the error, it must differ from the paper."
            );
        }
        page.Table(Overview(points));
        foreach (IGrouping<string, Point> source in points.GroupBy(point => point.Source))
        {
            page.Heading(char.ToUpperInvariant(source.Key[0]) + source.Key[1..]);
            if (!s_figures.TryGetValue(source.Key, out (string X, string Caption) figure))
            {
                page.Paragraph(
                        "The Kozeny-Carman problem at comparable errors. The paper's times are from another code and machine. "
                            + Winner(source)
                    )
                    .Table(Race(source));
                continue;
            }
            page.Paragraph(figure.Caption)
                .Charts(
                    source
                        .GroupBy(point => point.Quantity)
                        .SelectMany(quantity =>
                            source.Key == "figure 4.4"
                                ?
                                [
                                    Plot("All couplings", figure.X, quantity, logX: false),
                                    Plot(
                                        "Up to the onset",
                                        figure.X,
                                        quantity.Where(point => point.X <= 2.2 && point.Published < 1),
                                        logX: false
                                    ),
                                ]
                                : (Chart[])[Plot(quantity.Key, figure.X, quantity, logX: true)]
                        )
                );
            page.Table([
                ["series", "quantity", figure.X, "published", "PoroHpc", "deviation"],
                .. source.Select(point =>
                    (string[])
                        [
                            point.Series,
                            point.Quantity,
                            Words.Number(point.X),
                            Words.Number(point.Published, 4),
                            Words.Number(point.Ours, 4),
                            Percent(point.DeviationPercent),
                        ]
                ),
            ]);
        }
        return page;
    }

    /// <summary>Deviations in groups. Figure 4.4 is split where the weak coupling condition, α² &lt; 3, ends.</summary>
    public static string[][] Overview(List<Point> points) =>
        [
            ["source and quantity", "points", "median deviation", "largest"],
            .. points
                .GroupBy(point =>
                    $"{point.Source}, {(point.Source != "figure 4.4" ? point.Quantity : point.X <= 1.7 ? "alpha up to 1.7" : "alpha above 1.7")}"
                )
                .Select(group =>
                {
                    double[] sizes =
                    [
                        .. group
                            .Select(point => Math.Abs(point.DeviationPercent))
                            .OrderBy(size => double.IsNaN(size) ? double.PositiveInfinity : size),
                    ];
                    return (string[])
                        [group.Key, $"{sizes.Length}", Percent(sizes[sizes.Length / 2]), Percent(sizes[^1])];
                }),
        ];

    public static string[][] Race(IEnumerable<Point> table) =>
        [
            ["method", "step", "error", "published", "seconds", "published"],
            .. table.Select(point =>
                (string[])
                    [
                        point.Series,
                        $"1/{1 / point.X}",
                        Words.Number(point.Ours, 3),
                        Words.Number(point.Published, 3),
                        $"{point.Seconds!.Value.Ours:F2}",
                        $"{point.Seconds.Value.Published:F0}",
                    ]
            ),
        ];

    public static string Winner(IEnumerable<Point> table) =>
        $"Here {table.MinBy(point => point.Seconds!.Value.Ours)!.Series} is the fastest, and {table.MinBy(point => point.Ours)!.Series} has the smallest error.";

    private static Chart Plot(string title, string x, IEnumerable<Point> points, bool logX) =>
        points
            .GroupBy(point => point.Series)
            .Aggregate(
                new Chart(title, x, logX ? "relative error" : "relative difference", logX, logY: true),
                (chart, series) =>
                    chart
                        .Add(series.Key, series.Select(point => point.X), series.Select(point => point.Ours))
                        .Add(
                            null,
                            series.Select(point => point.X),
                            series.Select(point => point.Published),
                            Stroke.Overlay
                        )
            );

    private static string Percent(double value) =>
        double.IsNaN(value) ? "run failed"
        : Math.Abs(value) < 1e4 ? $"{value:F2}%"
        : Words.Number(value, 2) + "%";
}
