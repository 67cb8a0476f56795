using System.Globalization;

namespace EmFunctional.Examples;

/// <summary>The tables in the data folder.</summary>
public static class Samples
{
    /// <summary>The ages at which each child of the growth study was measured.</summary>
    private static readonly double[] Ages = [8, 10, 12, 14];

    // snippet: samples
    public static string[][] Cells(string file)
    {
        var path = Path.Combine(AppContext.BaseDirectory, "data", $"{file}.csv");
        return [.. File.ReadLines(path).Select(line => line.Split(','))];
    }

    public static double Number(string cell) =>
        cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture);

    public static string[] Texts(string file, string column)
    {
        var rows = Cells(file);
        var index = System.Array.IndexOf(rows[0], column);
        return [.. rows.Skip(1).Select(row => row[index])];
    }

    public static double[] Column(string file, string column) => [.. Texts(file, column).Select(Number)];

    public static Dataset Table(string file, params string[] columns)
    {
        var names = columns.Length > 0 ? columns : Cells(file)[0];
        return Dataset.FromColumns(names.Select(name => Column(file, name))).WithNames(names);
    }

    // end

    /// <summary>A mixture of two Poissons, on which plain EM is very slow.</summary>
    public static Mixture<double> DeathNotices
    {
        get
        {
            var counts = Table("death-notices", "count").WithWeights(Column("death-notices", "frequency"));
            return Mixture.Create(counts, Family.Poisson(), components: 2).OrThrow();
        }
    }

    /// <summary>Four distances for each child, and a design of intercept, female, age and female × age.</summary>
    public static (double[][] Responses, RealMatrix[] Designs) Growth
    {
        get
        {
            var distances = Column("growth", "distance").Chunk(Ages.Length);
            var sexes = Texts("growth", "Sex").Chunk(Ages.Length).Select(visits => visits[0]);
            return ([.. distances], [.. sexes.Select(GrowthDesign)]);
        }
    }

    private static RealMatrix GrowthDesign(string sex)
    {
        var female = sex == "Female" ? 1.0 : 0;
        var rows = Ages.Select(age => new[] { 1, female, age, female * age }).ToArray();
        return RealMatrix.Generate(rows.Length, rows[0].Length, (visit, j) => rows[visit][j]);
    }
}
