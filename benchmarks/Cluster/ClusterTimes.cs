using System.Diagnostics;
using Parquet;
using Parquet.Schema;
using NormalMixture = EmFunctional.Model<
    EmFunctional.Models.MixtureParameters<EmFunctional.Models.NormalParameters>,
    EmFunctional.Models.LatentStatistics
>;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Times a pass of a normal mixture on one and on two workers, which are processes of one thread each. It then times
/// passes over shards so small that only the overhead is left, and prints the costs that docs/cluster.md works from.
/// </summary>
internal sealed class ClusterTimes(string folder, int rows)
{
    private const int Columns = 4;
    private const int Components = 8;
    private const int Shards = 16;

    /// <summary>The cost of one more shard is the slope from the usual number of them to this.</summary>
    private const int ManyShards = 128;

    private const int RowsOfTinyShard = 16;

    /// <summary>Long enough for the runtime to have optimised the hot code, in the workers too.</summary>
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(6);

    /// <summary>Passes are timed for this long, and at least <see cref="FewestPasses"/> of them.</summary>
    private static readonly TimeSpan Timing = TimeSpan.FromSeconds(3);

    private const int FewestPasses = 15;

    private static readonly MixtureParameters<NormalParameters> Truth = new(
        Simplex.Uniform(Components),
        [.. Enumerable.Range(0, Components).Select(Component)]
    );

    /// <summary>The passes alternate between two points, since a worker does not read the same one twice.</summary>
    private static readonly MixtureParameters<NormalParameters>[] Points =
    [
        Truth,
        new(Truth.Weights, [.. Truth.Components.Reverse()]),
    ];

    private static readonly ShardRecipe<MixtureParameters<NormalParameters>, LatentStatistics> Recipe =
        ShardRecipe.Mixture(Family.Normal(), Components);

    public async Task Print()
    {
        var local = Time(await Write("large", Shards, rows / Shards)).Wall;
        var tinyLocal = Time(await Write("few", Shards, RowsOfTinyShard)).Wall;
        await Write("many", ManyShards, RowsOfTinyShard);

        var (redis, address) = ServerProcess.Redis();
        using var server = redis;
        using var first = StartWorker(address);
        using var cluster = ClusterConnection.Connect(new(address)).OrThrow();
        var onOne = TimeOn(cluster, "large");

        using var second = StartWorker(address);
        ServerProcess.WaitUntil(() => cluster.Workers.Count == 2);
        var onTwo = TimeOn(cluster, "large");
        var few = TimeOn(cluster, "few", first, second);
        var many = TimeOn(cluster, "many", first, second);

        Console.WriteLine($"{rows:N0} rows, {Columns} columns, {Components} components, {Shards} shards\n");
        Console.WriteLine("| A pass | ms |\n|---|---|");
        Console.WriteLine($"| In one process, on one thread | {local:F1} |");
        Console.WriteLine($"| On one worker of one thread | {onOne.Wall:F1} |");
        Console.WriteLine($"| On two such workers | {onTwo.Wall:F1} |");
        Console.WriteLine($"| Overhead with {Shards} shards on two workers | {few.Wall - tinyLocal:F2} |");
        Console.WriteLine($"\nTwo workers are {onOne.Wall / onTwo.Wall:F2} times as fast as one.\n");

        PrintEstimate(
            perRow: local / rows,
            atClient: (many.Client - few.Client) / (ManyShards - Shards),
            atWorker: (many.Workers - few.Workers) / (ManyShards - Shards),
            fixedCost: few.Wall - tinyLocal
        );
    }

    /// <summary>The model of docs/cluster.md, for 100 workers of one thread and one shard each.</summary>
    private static void PrintEstimate(double perRow, double atClient, double atWorker, double fixedCost)
    {
        const int Workers = 100;
        var overhead = fixedCost + atWorker + Workers * atClient;
        var halfEfficient = Workers * overhead / perRow;
        var fastest = Math.Sqrt(20e6 * perRow / atClient);

        Console.WriteLine("| Cost | Value |\n|---|---|");
        Console.WriteLine($"| c | {perRow * 1e6:F1} ns |");
        Console.WriteLine($"| a | {fixedCost:F2} ms |");
        Console.WriteLine($"| b | {atClient * 1e3:F0} µs |");
        Console.WriteLine($"| w | {atWorker * 1e3:F0} µs |");
        Console.WriteLine($"| H, the overhead of a pass on {Workers} workers | {overhead:F1} ms |");
        Console.WriteLine(
            $"| n½, the rows at which they are busy half of the time | {halfEfficient / 1e6:F1} million |"
        );
        Console.WriteLine(
            $"| n₉₀, the rows at which they are busy 90% of the time | {9 * halfEfficient / 1e6:F0} million |"
        );
        Console.WriteLine($"| W*, the workers that make a pass over 20 million rows fastest | {fastest:F0} |");
    }

    /// <summary>The means are corners of a cube, near enough for the components to overlap.</summary>
    private static NormalParameters Component(int k) =>
        new(
            RealVector.Generate(Columns, j => 3 * ((k >> j) & 1)),
            Covariance.FromMatrix(RealMatrix.Identity(Columns)).OrThrow()
        );

    private static Times Time(NormalMixture model, params ServerProcess[] workers)
    {
        var made = 0;
        void Pass() => model.Estep(Points[made++ % Points.Length]).OrThrow();

        for (var warming = Stopwatch.StartNew(); warming.Elapsed < WarmUp; )
            Pass();

        double OfClient() => Environment.CpuUsage.TotalTime.TotalMilliseconds;
        double OfWorkers() => workers.Sum(worker => worker.ProcessorTime.TotalMilliseconds);
        var (clientBefore, workersBefore) = (OfClient(), OfWorkers());

        var passes = new List<double>();
        for (var all = Stopwatch.StartNew(); all.Elapsed < Timing || passes.Count < FewestPasses; )
        {
            var one = Stopwatch.StartNew();
            Pass();
            passes.Add(one.Elapsed.TotalMilliseconds);
        }

        return new(
            Wall: passes.Order().ElementAt(passes.Count / 2),
            Client: (OfClient() - clientBefore) / passes.Count,
            Workers: (OfWorkers() - workersBefore) / passes.Count
        );
    }

    private static Times TimeOn(ClusterConnection cluster, string name, params ServerProcess[] workers)
    {
        using var table = cluster.Open(new(name)).OrThrow();
        return Time(table.CreateModel(Recipe).OrThrow(), workers);
    }

    private ServerProcess StartWorker(string redis) =>
        ServerProcess.Emfit(["worker", folder, "--cluster", redis, "--threads", "1"]).WaitFor("Ready");

    /// <summary>Writes Parquet shards, and returns their model in this process.</summary>
    private async Task<NormalMixture> Write(string name, int shards, int rowsOfEach)
    {
        var target = Directory.CreateDirectory(Path.Combine(folder, name)).FullName;
        var tables = new List<Dataset>();
        for (var shard = 0; shard < shards; shard++)
        {
            var table = Mixture.Sample(Truth, rowsOfEach, Family.Normal(), seed: shard);
            DataField[] fields = [.. table.Names.Select(column => new DataField<double>(column))];
            tables.Add(table);

            await using var file = File.Create(Path.Combine(target, $"{shard:D3}.parquet"));
            await using var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file);
            using var group = writer.CreateRowGroup();
            foreach (var (j, field) in fields.Index())
                await group.WriteAsync<double>(field, table.Column(j).ToArray().AsMemory());
        }
        return Recipe.Create(tables, threads: 1).OrThrow();
    }

    /// <summary>A pass's median time, and the mean processor time of the client and of all workers, in ms.</summary>
    private sealed record Times(double Wall, double Client, double Workers);
}
