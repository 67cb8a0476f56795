using System.Globalization;
using EmFunctional.Cluster;

namespace EmFunctional.Tests;

/// <summary>A folder of the test's own, and the tables and models that the tests of shards share.</summary>
public sealed class ShardData : IDisposable
{
    private readonly DirectoryInfo parent = Directory.CreateTempSubdirectory("emfit-shards-");

    public ShardData() => Folder = parent.CreateSubdirectory("served").FullName;

    /// <summary>Two clusters that overlap, in more rows than a sample takes, and in shards of unequal sizes.</summary>
    public static Dataset[] TwoClusters { get; } =
    [
        .. new[] { 7000, 3000, 6000, 5000, 4000, 5000 }.Select(
            (rows, shard) =>
                Dataset.FromRows(Gaussian(rows, 2, shard, (i, _) => i % 3 == 0 ? 2.5 : 0)).WithNames("x", "y")
        ),
    ];

    public static ShardRecipe<MixtureParameters<NormalParameters>, LatentStatistics> TwoNormals =>
        ShardRecipe.Mixture(Family.Normal(), 2);

    /// <summary>A user's own model: exponential times in the first column, censored where the second is 0.</summary>
    public static ShardRecipe<double, (double Rows, double Time)> Lifetimes =>
        ShardRecipe.FromRows(
            "lifetimes",
            read: row => (Time: row[0], Died: row[1]),
            estep: ((double Time, double Died) row, double rate) =>
                Expectation.Of(
                    (Rows: 1.0, Time: row.Time + (1 - row.Died) / rate),
                    row.Died * Log(rate) - rate * row.Time
                ),
            mstep: (sums, _) => sums.Rows / sums.Time,
            start: (sample, _, _) => 1 / sample.Column(0).Average()
        );

    /// <summary>Five deaths in a total time of 40.</summary>
    public static Dataset[] LifetimeShards =>
        Split(Dataset.FromColumns([3, 9, 2, 7, 4, 9, 1, 5], [1, 0, 1, 1, 0, 0, 1, 1]).WithNames("time", "died"), 3);

    /// <summary>The folder that workers are given.</summary>
    public string Folder { get; }

    /// <summary>A table cut into stretches of rows.</summary>
    public static Dataset[] Split(Dataset table, int shards)
    {
        int Edge(int shard) => shard * table.RowCount / shards;
        Dataset Stretch(int shard) => table.Take([.. Enumerable.Range(Edge(shard), Edge(shard + 1) - Edge(shard))]);
        return [.. Enumerable.Range(0, shards).Select(Stretch)];
    }

    /// <summary>Asserts that two fits are the same in every bit, and took the same path.</summary>
    public static void SameBits<TParams, TStats>(
        Model<TParams, TStats> model,
        Fit<TParams> expected,
        Fit<TParams> actual
    )
    {
        Assert.Equal(Status.Converged, expected.Status);
        Assert.Equal(SavedFit.Of(model, expected).ToJson(), SavedFit.Of(model, actual).ToJson());
    }

    public string At(string path) => Path.GetFullPath(Path.Combine(Folder, path));

    public void WriteText(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(path)));
        File.WriteAllText(At(path), text);
    }

    /// <summary>Writes name/0.csv, name/1.csv and so on, with digits that read back as the same numbers.</summary>
    public ShardFiles Write(string name, params Dataset[] shards)
    {
        static string Cell(double value) => double.IsNaN(value) ? "NA" : value.ToString(CultureInfo.InvariantCulture);

        foreach (var (index, shard) in shards.Index())
        {
            var rows = Enumerable.Range(0, shard.RowCount).Select(i => string.Join(',', shard.Row(i).Select(Cell)));
            WriteText($"{name}/{index}.csv", string.Join('\n', [string.Join(',', shard.Names), .. rows, ""]));
        }
        return new(name);
    }

    public void Dispose() => parent.Delete(recursive: true);
}
