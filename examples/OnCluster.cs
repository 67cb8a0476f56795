using EmFunctional.Cluster;

namespace EmFunctional.Examples;

/// <summary>Fits a ready model and a model of one's own to shards, on a worker inside this process.</summary>
public static class OnCluster
{
    private const int RowsOfShard = 100;

    public static void Run()
    {
        var folder = Directory.CreateTempSubdirectory("emfit-example-");
        try
        {
            WriteShards(folder.CreateSubdirectory("geyser").FullName);
            ReadyModel(folder.FullName);
            OwnModel(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void ReadyModel(string folder)
    {
        // snippet: cluster
        // For the workers of a Redis, this line is ClusterConnection.Connect(new("127.0.0.1:6379")).
        using var cluster = ClusterConnection.InProcess(new(folder)).OrThrow();
        using var table = cluster.Open(new("geyser") { Columns = ["eruptions", "waiting"] }).OrThrow();

        var model = table.CreateModel(ShardRecipe.Of(Mixture.Of(Family.Normal(), components: 2))).OrThrow();
        var fit = model.Fit().OrThrow();
        Console.WriteLine(model.StandardErrors(fit).OrThrow());
        // end
        Claim.That(Abs(fit.LogLikelihood!.Value + 1130.26396) < 1e-5, "the shards have the maximum of the whole");
    }

    private static void OwnModel(string folder)
    {
        // snippet: cluster-own-model
        // Exponential waiting times, of which any beyond 80 is known only to be so.
        var censored = ShardRecipe.FromRows(
            name: "censored waits",
            read: row => (Time: Min(row[0], 80), Ended: row[0] <= 80 ? 1.0 : 0.0),
            estep: ((double Time, double Ended) row, double rate) =>
                Expectation.Of(
                    (Rows: 1.0, Time: row.Time + (1 - row.Ended) / rate),
                    row.Ended * Log(rate) - rate * row.Time
                ),
            mstep: (sums, _) => sums.Rows / sums.Time,
            start: (sample, _, _) => 1 / sample.Column(0).Average()
        );

        // On each machine of a real cluster, pass these settings to Worker.Start.
        var worker = new WorkerSettings(folder).WithRecipe(censored);

        using var cluster = ClusterConnection.InProcess(worker).OrThrow();
        using var table = cluster.Open(new("geyser") { Columns = ["waiting"] }).OrThrow();
        var fit = table.CreateModel(censored).OrThrow().Fit().OrThrow();
        // end
        Console.WriteLine(fit);
        Claim.That(fit.Converged, "the censored waits converge");
    }

    private static void WriteShards(string folder)
    {
        var lines = File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "data", "faithful.csv"));
        foreach (var (index, rows) in lines[1..].Chunk(RowsOfShard).Index())
            File.WriteAllLines(Path.Combine(folder, $"{index}.csv"), [lines[0], .. rows]);
    }
}
