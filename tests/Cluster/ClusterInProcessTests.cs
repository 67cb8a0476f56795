using EmFunctional.Cluster;
using Parquet;
using Parquet.Schema;
using static EmFunctional.Tests.ShardData;

namespace EmFunctional.Tests;

/// <summary>A cluster of one worker inside the test's process, which needs no Redis.</summary>
public class ClusterInProcessTests(ClusterInProcessTests.OneWorker worker)
    : IClassFixture<ClusterInProcessTests.OneWorker>
{
    private ShardData Data => worker.Data;

    [Fact]
    public void Every_ready_model_has_the_bits_of_the_local_fit()
    {
        var air = Split(Read("airquality", "Ozone", "Solar.R", "Wind", "Temp"), 4);
        var faithful = Split(Read("faithful", "eruptions", "waiting"), 3);
        var counts = Split(Dataset.Generate(90, 1, (i, _) => i % 4 + 9 * (i % 2)).WithNames("n"), 3);
        var answers = Split(
            Dataset.Generate(90, 3, (i, j) => (i % 2 + i * (j + 2) % 7 / 5) * 5).WithNames("a", "b", "c"),
            3
        );

        HasLocalBits(ShardRecipe.Normal(), air);
        HasLocalBits(ShardRecipe.Regression(2), air);
        HasLocalBits(ShardRecipe.Student(), [.. air.Select(shard => shard.Select("Wind"))]);
        HasLocalBits(ShardRecipe.Student(4), air);
        HasLocalBits(ShardRecipe.Mixture(Family.Normal(), 2), air);
        HasLocalBits(ShardRecipe.Mixture(Family.Normal(CovarianceStructure.VEV).WithNoise(), 2), faithful);
        HasLocalBits(ShardRecipe.Mixture(Family.Normal().WithMinVariance(0.1), 2), faithful);
        foreach (var structure in Family.AllStructures)
            HasLocalBits(ShardRecipe.Mixture(Family.Normal(structure), 2), faithful);
        HasLocalBits(ShardRecipe.Mixture(Family.Poisson(), 2), counts);
        HasLocalBits(ShardRecipe.Mixture(Family.Exponential(), 1), counts);
        HasLocalBits(ShardRecipe.Mixture(Family.Binomial(15), 2), counts);
        HasLocalBits(ShardRecipe.Mixture(Family.Categorical(), 1), answers);
    }

    [Fact]
    public void A_registered_model_has_the_bits_of_the_local_fit() => HasLocalBits(Lifetimes, LifetimeShards);

    [Fact]
    public void Statistics_that_would_not_arrive_whole_are_refused()
    {
        using var table = worker.Connection.Open(Data.Write("hidden", LifetimeShards)).OrThrow();

        var fault = Failure(table.CreateModel(OneWorker.WithHiddenSum).OrThrow().Estep(1));

        Assert.Contains("cannot be sent between machines", fault.Message);
    }

    [Fact]
    public void An_exception_in_a_users_step_comes_back_as_a_failure()
    {
        using var table = worker.Connection.Open(Data.Write("throwing", LifetimeShards)).OrThrow();

        var fit = table.CreateModel(OneWorker.Throwing).OrThrow().Fit(1.0).OrThrow();

        Assert.Equal(Status.Unavailable, fit.Status);
        Assert.Contains("InvalidOperationException: Oops.", fit.Failure.Message);
    }

    [Fact]
    public void A_pass_may_take_longer_than_a_reply_and_than_the_idle_time()
    {
        var shards = Split(
            Dataset
                .FromColumns([
                    [0, 0, 5],
                ])
                .WithNames("seconds"),
            3
        );
        var readsBefore = worker.Count("Read slow/");
        using var table = worker.Connection.Open(Data.Write("slow", shards)).OrThrow();
        var model = table.CreateModel(OneWorker.Sleeping).OrThrow();

        Assert.Equal(3, model.Estep(1).OrThrow().Statistics);
        Assert.Equal(3, model.Estep(0).OrThrow().Statistics);
        Assert.Equal(readsBefore + 3, worker.Count("Read slow/"));
    }

    [Fact]
    public async Task Parquet_and_text_give_the_same_rows()
    {
        var x = new DataField<double?>("x");
        var label = new DataField<string>("label");
        var n = new DataField<int>("n");
        Data.WriteText("mixed/a.csv", "\"x\";label;n\r\n1.5;\"a;b\";2\r\n\r\nNA;c;1\r\n");
        Data.WriteText("mixed/_SUCCESS", "");
        await using (var file = File.Create(Data.At("mixed/b.parquet")))
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(x, label, n), file))
        {
            foreach (var value in new double?[] { 4, null, 7 })
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync<double>(x, new[] { value }.AsMemory());
                await group.WriteAsync(label, ["d"]);
                await group.WriteAsync<int>(n, new[] { 3 }.AsMemory());
            }
        }

        using var table = worker.Connection.Open(new("mixed") { Columns = ["x"], Weights = "n" }).OrThrow();
        var model = table.CreateModel(ShardRecipe.Normal()).OrThrow();

        Assert.Equal(["mixed/a.csv", "mixed/b.parquet"], table.Paths);
        Assert.Equal((3, 8), (model.RowCount, model.SampleSize));
        Near((2 * 1.5 + 3 * 4 + 3 * 7) / 8, model.Fit().Converged().Parameters.Mean[0], 1e-12);
        Assert.Contains("left out as text: label", worker.Connection.Open(new("mixed/*.parquet")).OrThrow().Notes[0]);
    }

    [Theory]
    [InlineData("x,z\n1,2\n", "0.csv has x, y, and bad/1.csv lacks y")]
    [InlineData("x,y,z\n1,2,3\n", "bad/1.csv also has z")]
    [InlineData("x,y\n1,2\n3,4 kg\n", "\"4 kg\" on line 3, column y, of bad/1.csv is not a number")]
    [InlineData("x,y\n1,2\n3\n", "1 cells on line 3 of bad/1.csv")]
    [InlineData("x,y\n1,Infinity\n", "In shard bad/1.csv: The value in row 1 of column y")]
    [InlineData("x,x\n1,2\n", "of bad/1.csv are both called x")]
    [InlineData("1,2\n3,4\n", "bad/1.csv lacks x, y")]
    [InlineData("PAR1\u0015\0 and then nothing of the kind", "bad/1.csv is damaged")]
    [InlineData("", "The file is empty")]
    public void A_bad_shard_is_named_with_its_fault(string second, string cause)
    {
        Data.WriteText("bad/0.csv", "x,y\n1,2\n2,5\n");
        Data.WriteText("bad/1.csv", second);

        Assert.Contains(cause, Failure(worker.Connection.Open(new("bad"))).Message);
    }

    [Theory]
    [InlineData(true, "Shard lapsed-True/1.csv has changed")]
    [InlineData(false, "In shard lapsed-False/1.csv: The file is missing")]
    public void An_idle_shard_is_freed_and_must_be_the_same_when_it_is_read_again(bool isChanged, string cause)
    {
        var name = $"lapsed-{isChanged}";
        using var table = worker.Connection.Open(Data.Write(name, LifetimeShards)).OrThrow();
        var model = table.CreateModel(Lifetimes).OrThrow();
        void SpoilShard(State<double> state)
        {
            if (state is not { Iteration: 2, Status: null })
                return;

            File.Delete(Data.At($"{name}/1.csv"));
            if (isChanged)
                Data.WriteText($"{name}/1.csv", "time,died\n2,1\n7,1\n4,1\n");
            Assert.True(ServerProcess.WaitUntil(() => worker.Count($"Freed {name}/") == worker.Count($"Read {name}/")));
        }

        var fit = model.Fit(model.Schedule, observe: SpoilShard).OrThrow();

        var local = Lifetimes.Create(LifetimeShards).OrThrow();
        Assert.Equal((Status.Unavailable, 2), (fit.Status, fit.Iterations));
        Assert.Equal(local.Fit(local.Schedule, Stop.After(2)).OrThrow().Parameters, fit.Parameters);
        Assert.Contains(cause, fit.Failure.Message);
    }

    [Fact]
    public void A_checkpoint_survives_a_torn_end_and_is_refused_for_other_data()
    {
        var files = Data.Write("kept", LifetimeShards);
        var path = Data.At("../kept.checkpoint");
        (Fit<double> Fit, int Recalled) FitWithCheckpoint()
        {
            using var table = worker.Connection.Open(files, path).OrThrow();
            return (table.CreateModel(Lifetimes).OrThrow().Fit().Converged(), table.PassesRecalled);
        }

        var first = FitWithCheckpoint();
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^5]);
        var torn = FitWithCheckpoint();
        var whole = FitWithCheckpoint();

        Assert.Equal(first.Fit.Parameters, torn.Fit.Parameters);
        Assert.Equal(whole.Recalled - 1, torn.Recalled);

        Data.WriteText("kept/2.csv", "time,died\n1,1\n");
        Assert.Contains("shard kept/2.csv has changed", Failure(worker.Connection.Open(files, path)).Message);
        File.Delete(Data.At("kept/2.csv"));
        Assert.Contains("shard kept/2.csv is missing", Failure(worker.Connection.Open(files, path)).Message);
        Assert.Contains("is not a checkpoint", Failure(worker.Connection.Open(files, Data.At("kept/0.csv"))).Message);
    }

    [Theory]
    [InlineData("....", "ab", "abab")]
    [InlineData("aaaaaa", "abc", "aabcbc")]
    [InlineData("abcabc", "ac", "aacacc")]
    [InlineData("abb", "ab", "abb")]
    public void Shares_are_even_and_few_shards_move(string homes, string workers, string expected)
    {
        static string[] Words(string letters) => [.. letters.Select(letter => letter == '.' ? null : $"{letter}")];

        Assert.Equal(Words(expected), EvenShares.Of(Words(homes), Words(workers)));
    }

    private void HasLocalBits<TParams, TStats>(ShardRecipe<TParams, TStats> recipe, Dataset[] shards)
    {
        using var table = worker.Connection.Open(Data.Write($"{Guid.NewGuid()}", shards)).OrThrow();
        var remote = table.CreateModel(recipe).OrThrow();
        var local = recipe.Create(shards).OrThrow();

        var fit = local.Fit(starts: 1).OrThrow();
        SameBits(local, fit, remote.Fit(starts: 1).OrThrow());
        Assert.Equal(local.StandardErrors(fit).OrThrow().Estimates, remote.StandardErrors(fit).OrThrow().Estimates);
    }

    /// <summary>A sum that no serialiser can see.</summary>
    public sealed class HiddenSum : IStatistics<HiddenSum>
    {
        private double sum = 1;

        public HiddenSum Merge(HiddenSum other) => new() { sum = sum + other.sum };

        public HiddenSum Scale(double factor) => new() { sum = factor * sum };
    }

    /// <summary>The worker that the tests share. It frees idle shards soon, and has some models registered.</summary>
    public sealed class OneWorker : IDisposable
    {
        private readonly List<string> log = [];

        public OneWorker()
        {
            var settings = new WorkerSettings(Data.Folder) { IdleTime = TimeSpan.FromSeconds(3), Log = Record };
            var withModels = settings
                .WithRecipe(Lifetimes)
                .WithRecipe(WithHiddenSum)
                .WithRecipe(Throwing)
                .WithRecipe(Sleeping);
            Connection = ClusterConnection.InProcess(withModels).OrThrow();
        }

        public static ShardRecipe<double, HiddenSum> WithHiddenSum =>
            Counting("hidden", (_, _) => Expectation.Of(new HiddenSum(), 0));

        public static ShardRecipe<double, double> Throwing =>
            Counting<double>("throwing", (_, _) => throw new InvalidOperationException("Oops."));

        /// <summary>Each row takes its value times the parameter, in seconds.</summary>
        public static ShardRecipe<double, double> Sleeping => Counting("sleeping", (seconds, factor) =>
            {
                Thread.Sleep(TimeSpan.FromSeconds(seconds * factor));
                return Expectation.Of(1.0, 0);
            });

        public ShardData Data { get; } = new();

        public ClusterConnection Connection { get; }

        public int Count(string start)
        {
            lock (log)
                return log.Count(line => line.StartsWith(start, StringComparison.Ordinal));
        }

        public void Dispose()
        {
            Connection.Dispose();
            Data.Dispose();
        }

        private static ShardRecipe<double, TStats> Counting<TStats>(
            string name,
            Func<double, double, Expectation<TStats>> estep
        ) => ShardRecipe.FromRows(name, row => row[0], estep, (_, parameter) => parameter);

        private void Record(string line)
        {
            lock (log)
                log.Add(line);
        }
    }
}
