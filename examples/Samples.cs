using System.Globalization;

namespace EmFunctional.Examples;

/// <summary>The tables in the data folder.</summary>
public static class Samples
{
    // snippet: samples
    public static string[][] Cells(string file) =>
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "data", $"{file}.csv"))
                .Select(line => line.Split(',')),
        ];

    public static double Number(string cell) =>
        cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture);

    public static string[] Texts(string file, string column)
    {
        var rows = Cells(file);
        return [.. rows.Skip(1).Select(row => row[System.Array.IndexOf(rows[0], column)])];
    }

    public static double[] Column(string file, string column) => [.. Texts(file, column).Select(Number)];

    public static Dataset Table(string file, params string[] columns)
    {
        var names = columns.Length > 0 ? columns : Cells(file)[0];
        return Dataset.FromColumns(names.Select(name => Column(file, name))).WithNames(names);
    }

    // end

    public static Mixture<double> DeathNotices =>
        Mixture
            .Create(
                Table("death-notices", "count").WithWeights(Column("death-notices", "frequency")),
                Family.Poisson(),
                2
            )
            .OrThrow();

    /// <summary>Four distances for each child, and a design of intercept, female, age and female × age.</summary>
    public static (double[][] Responses, RealMatrix[] Designs) Growth =>
        (
            [.. Column("growth", "distance").Chunk(4)],
            [
                .. Texts("growth", "Sex")
                    .Chunk(4)
                    .Select(child => child[0] == "Female" ? 1.0 : 0)
                    .Select(female =>
                        RealMatrix.Generate(4, 4, (visit, j) =>
                            new[] { 1, female, 8 + 2 * visit, female * (8 + 2 * visit) }[j]
                        )
                    ),
            ]
        );
}
