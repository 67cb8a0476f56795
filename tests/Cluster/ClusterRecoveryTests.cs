using EmFunctional.Cluster;
using static EmFunctional.Tests.ShardData;

namespace EmFunctional.Tests;

/// <summary>What operators do to a running cluster, with workers in processes of their own and a real Redis.</summary>
public class ClusterRecoveryTests
{
    [RedisFact]
    public void Workers_join_again_after_Redis_has_restarted_and_the_fit_has_the_same_bits()
    {
        using var cluster = new TestCluster();
        ServerProcess[] workers = [cluster.StartWorker(), cluster.StartWorker()];

        HasLocalBits(cluster, atSecondIteration: () =>
        {
            cluster.RestartRedis();
            Array.ForEach(workers, worker => worker.WaitFor("Joined again"));
        });

        Assert.All(workers, worker => Assert.Equal(1, worker.Count("Redis no longer lists this worker")));
        cluster.Connect(workers: 2);
    }

    [RedisFact]
    public void A_worker_that_was_paused_until_it_was_given_up_joins_again_and_the_fit_has_the_same_bits()
    {
        using var cluster = new TestCluster();
        cluster.StartWorker();
        var paused = cluster.StartWorker();

        var (client, table) = HasLocalBits(cluster, atSecondIteration: paused.Freeze);
        Assert.True(ServerProcess.WaitUntil(() => client.Workers.Count == 1));
        var readBefore = paused.Count("Read rows/");
        paused.Thaw();
        paused.WaitFor("Joined again");

        var remote = table.CreateModel(TwoNormals).OrThrow();
        var local = TwoNormals.Create(TwoClusters).OrThrow();
        var expected = local.Fit(starts: 1).OrThrow();
        Assert.True(
            ServerProcess.WaitUntil(() =>
                remote.Estep(expected.Parameters).IsRight && paused.Count("Read rows/") > readBefore
            )
        );
        SameBits(local, expected, remote.Fit(starts: 1).OrThrow());
        Assert.Equal(0, paused.Count("Exception"));
    }

    [RedisFact]
    public void Shards_that_exceed_a_workers_memory_are_named_and_the_worker_goes_on()
    {
        using var cluster = new TestCluster();
        var small = cluster.Data.Write("rows", TwoClusters);

        // Its 12 million numbers take 96 MB, and the worker has 67.
        var row = string.Join(',', Enumerable.Repeat(1, 20)) + "\n";
        var header = string.Join(',', Enumerable.Range(1, 20).Select(j => $"x{j}")) + "\n";
        cluster.Data.WriteText("large/0.csv", header + string.Concat(Enumerable.Repeat(row, 600_000)));
        cluster.Launch([], ("DOTNET_GCHeapHardLimit", "0x4000000")).WaitFor("Ready on");
        var client = cluster.Connect(workers: 1);

        var message = Failure(client.Open(new("large"))).Message;

        Assert.Contains("do not fit in its 67 MB of memory. Add workers", message);
        Assert.Equal(6, client.Open(small).OrThrow().Paths.Count);
    }

    [RedisFact]
    public void An_answer_or_a_question_over_the_limit_of_a_message_is_named()
    {
        using var cluster = new TestCluster();
        var large = RealVector.Generate(10_000_000, _ => 1);
        var recipe = ShardRecipe.FromRows(
            name: "large",
            read: row => row[0],
            estep: (double _, RealVector _) => Expectation.Of(large, 0.0),
            mstep: (_, parameters) => parameters
        );
        cluster.Data.WriteText("one/0.csv", "x\n1.5\n");
        cluster.Own(
            Worker.Start(cluster.Settings, new WorkerSettings(cluster.Data.Folder).WithRecipe(recipe)).OrThrow()
        );
        var table = cluster.Connect(workers: 1).Open(new("one")).OrThrow();

        var ofAnswer = Failure(table.CreateModel(recipe).OrThrow().Estep([1.0])).Message;
        var ofQuestion = Failure(table.CreateModel(recipe).OrThrow().Estep(large)).Message;

        Assert.StartsWith("A shard's answer has 107 MB, and a message holds 104. Fit fewer", ofAnswer);
        Assert.StartsWith("A question to the shards has 107 MB", ofQuestion);
    }

    private static (ClusterConnection, ShardedTable) HasLocalBits(TestCluster cluster, Action atSecondIteration)
    {
        var client = cluster.Connect(workers: 2);
        var table = client.Open(cluster.Data.Write("rows", TwoClusters)).OrThrow();
        var local = TwoNormals.Create(TwoClusters).OrThrow();
        void Disturb(State<MixtureParameters<NormalParameters>> state)
        {
            if (state.Iteration == 2)
                atSecondIteration();
        }

        var fit = table.CreateModel(TwoNormals).OrThrow().Fit(starts: 1, observe: Disturb).OrThrow();

        SameBits(local, local.Fit(starts: 1).OrThrow(), fit);
        return (client, table);
    }
}
