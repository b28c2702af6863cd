namespace PoroHpc.Cases;

/// <summary>Loggers and rasters write numbers such as -9999 where they have no value.</summary>
internal static class GapCodes
{
    private static readonly double[] s_codes = [-999, -999.25, -999.9, -6999, -7999, -9999, -9999.9, -99999, -999999];

    /// <summary>Refuses such a number if it lies far below all other values.</summary>
    public static void Refuse(double[] values, string path, string columnKey)
    {
        double least = values.Min();
        if (s_codes.Contains(least) && Array.TrueForAll(values, value => value == least || value > least / 2))
        {
            throw new InputFailure(
                $"{path} has the value {least}, which often marks a gap. If it does, write NA in its place and set {columnKey}; if not, change it slightly"
            );
        }
    }
}
