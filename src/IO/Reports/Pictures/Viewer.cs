using System.Runtime.InteropServices;
using System.Text.Json;
using PoroHpc.Meshes;

namespace PoroHpc.Reports;

/// <summary>The report's section on the fields: a still picture, and the controls, data and script that replace it.</summary>
internal static class Viewer
{
    private static readonly string[] s_scripts =
    [
        "data.js",
        "numbers.js",
        "camera.js",
        "raster.js",
        "shape.js",
        "overlay.js",
        "marks.js",
        "readout.js",
        "gestures.js",
        "viewer.js",
    ];

    /// <summary>Of each field, over all pictures.</summary>
    public static Ranges RangesOf(PictureData pictures)
    {
        (double[] low, double[] high) = BoundsOf(pictures);
        Extent ExtentOf(string name) =>
            Extent.Around(
                name,
                from moment in pictures.Moments
                from field in moment.Fields
                where field.Name == name
                select new Extent(name, field.Low, field.High)
            );
        return new Ranges(
            pictures.Moments[^1].Fields.Select(field => ExtentOf(field.Name)),
            length: Extent.Of("", high.Zip(low, (a, b) => a - b)).Size
        );
    }

    /// <param name="outputTimes">How many times the VTU files have.</param>
    public static void AddTo(Page page, PictureData pictures, Ranges ranges, Marks marks, int outputTimes)
    {
        List<Moment> moments = pictures.Moments;
        FieldScale[] varying =
        [
            .. from field in moments[^1].Fields
            where !ranges.IsConstant(field.Name)
            let scale = ScaleOf(field, ranges)
            orderby IsFlat(scale, moments)
            select scale,
        ];
        page.Heading("Fields");
        if (varying.Length > 0 && pictures.Scenes.TrueForAll(scene => scene.Points.Length > 0))
        {
            (double[] low, double[] high) = BoundsOf(pictures);
            int first = MostTelling(moments, varying[0].Name);
            var data = new ViewerData(pictures, varying, marks, low, high, first, Colours.Stops);
            // The serializer escapes < and &, so users' text cannot end the element.
            string json = JsonSerializer.Serialize(data, PictureJson.Default.ViewerData);
            page.Html($"<div id=\"stills\">{Stills(data)}</div>")
                .Html(Page.Asset("viewer.html"))
                .Html($"<script id=\"data\" type=\"application/json\">{json}</script>")
                .Scripts(s_scripts);
        }
        if (ranges.DescribeConstants() is { Length: > 0 } constants)
        {
            page.Paragraph($"Constant in all pictures: {constants}.");
        }
        if (moments.Count < outputTimes)
        {
            page.Note($"This page holds {moments.Count} of the {outputTimes} output times; fields.pvd has them all.");
        }
        if (pictures.Scenes.Exists(scene => Array.Exists(scene.Sheets, sheet => sheet.IsThinned)))
        {
            page.Note(
                "To keep this page small, the pictures are drawn through fewer points than the mesh has. "
                    + "They can miss a narrow peak or a thin layer that the VTU files show."
            );
        }
    }

    /// <summary>Figures of the last picture's mesh, as HTML.</summary>
    public static string Wireframes(PictureData pictures, Marks marks)
    {
        IEnumerable<string> figures =
            from view in PlaneViews(pictures, pictures.Scenes.Find(scene => scene.Id == pictures.Moments[^1].Scene)!)
            let thinned = view.IsThinned ? "; thinned for this page, and whole in the VTU files" : ""
            select $"<figure><figcaption>the mesh{view.Remark}{thinned}</figcaption>{view.Picture.ToWireframe(marks)}</figure>";
        return $"<div class=\"figures\">{string.Concat(figures)}</div>";
    }

    private static PackedField? Find(Moment moment, string name) =>
        Array.Find(moment.Fields, field => field.Name == name);

    private static (double[] Low, double[] High) BoundsOf(PictureData pictures)
    {
        byte[] points = [.. pictures.Scenes.SelectMany(scene => scene.Points)];
        return Simplex.Bounds(MemoryMarshal.Cast<byte, double>(points), 3);
    }

    private static FieldScale ScaleOf(PackedField field, Ranges ranges)
    {
        Extent[] sharing = ranges.OnScaleOf(field.Name);
        (string name, double low, double high) = Extent.Around(field.Name, sharing);
        bool isLog = field.MayBeLog && low > 0 && high > 100 * low;
        string[] names = Array.ConvertAll(sharing, extent => extent.Name);
        // On a logarithmic scale, a difference far below the range's noise can span many colours.
        return new(name, Ranges.Title(name), low, high, isLog, isLog ? 0 : ranges.Resolution(name), names);
    }

    // Whether each picture after the start has one colour, as a drained pressure does. The page does not open on such a field.
    private static bool IsFlat(FieldScale scale, List<Moment> moments) =>
        !moments.Exists(moment =>
            moment.Step > 0
            && Find(moment, scale.Name) is { } field
            && field.High - field.Low > 1e-6 * (scale.High - scale.Low)
        );

    // The moment at which a field varies most from point to point. At the last one, consolidation is often over.
    private static int MostTelling(List<Moment> moments, string name)
    {
        double Variance(Moment moment)
        {
            if (Find(moment, name) is not { Shares.Length: > 0 } field)
            {
                return 0;
            }
            double[] values = [.. Enumerable.Range(0, field.Shares.Length / 2).Select(field.ValueAt)];
            double mean = values.Average();
            return values.Average(value => (value - mean) * (value - mean));
        }
        return Enumerable
            .Range(0, moments.Count)
            .Where(k => Find(moments[k], name) is not null)
            .MaxBy(k => moments[k].Step == 0 ? -1 : Variance(moments[k]));
    }

    private static string Stills(ViewerData data)
    {
        FieldScale scale = data.Fields[0];
        Moment moment = data.Pictures.Moments[data.First];
        PackedField field = Find(moment, scale.Name)!;
        Scene scene = data.Pictures.Scenes.Find(scene => scene.Id == moment.Scene)!;
        double FractionAt(int point) => PackedField.FractionOf(field.ValueAt(point), scale.Low, scale.High, scale.IsLog);
        int digits = Math.Max(4, Numbers.SharedDigits(scale.Low, scale.High) + 3);
        string colourBar = $"""
            <div class="scale">{Numbers.Text(scale.Low, digits)}
            <span class="bar" style="background: linear-gradient(to right, {string.Join(", ", Colours.Stops)})"></span>
            {Numbers.Text(scale.High, digits)}{(scale.IsLog ? ", logarithmic" : "")}</div>
            """;
        string figures = string.Concat(
            PlaneViews(data.Pictures, scene).Select(view =>
                $"<figure><figcaption>{Page.Escape(scale.Title)} at t = {Numbers.Text(moment.Time)}{view.Remark}</figcaption>"
                + $"{view.Picture.ToSvg(FractionAt, data.Marks)}{colourBar}</figure>"
            )
        );
        return $"""
            <div class="figures">{figures}</div>
            <p class="note">With JavaScript, this page shows every field and time.</p>
            """;
    }

    // A 2D body or each cut through a 3D one, and any close-ups.
    private static IEnumerable<(StillPicture Picture, string Remark, bool IsThinned)> PlaneViews(PictureData pictures, Scene scene)
    {
        (double[] low, double[] high) = BoundsOf(pictures);
        foreach (Sheet sheet in scene.Sheets.Where(sheet => sheet is { Normal: not Sheet.Surface, Triangles.Length: > 0 }))
        {
            (int across, int up) = Sheet.AxesOf(sheet.Normal);
            string place = scene.Sheets.Length > 1 ? $", {"xyz"[sheet.Normal]} = {Numbers.Text(sheet.Level, 10)}" : "";
            yield return (new StillPicture(scene, sheet, [low[across], low[up], high[across], high[up]]), place, sheet.IsThinned);
            if (sheet.Detail is { } detail)
            {
                yield return (new StillPicture(scene, sheet, detail), place + ", close up", sheet.IsThinned);
            }
        }
    }
}
