using EmFunctional.Cluster;
using static EmFunctional.Tests.ShardData;

namespace EmFunctional.Tests;

/// <summary>Workers in processes of their own join, fail and are killed, with a real Redis on loopback.</summary>
public class ClusterProcessTests
{
    /// <summary>Long enough for a pass to have reached a frozen worker, and to be waiting on it.</summary>
    private static readonly TimeSpan IntoThePass = TimeSpan.FromMilliseconds(500);

    [RedisFact]
    public void A_fit_has_the_local_bits_while_one_worker_joins_and_another_is_killed_in_mid_pass()
    {
        using var cluster = new TestCluster();
        var first = cluster.StartWorker("--threads", "1");
        var client = cluster.Connect(workers: 1);
        var table = client.Open(cluster.Data.Write("rows", TwoClusters)).OrThrow();
        var remote = table.CreateModel(TwoNormals).OrThrow();
        var local = TwoNormals.Create(TwoClusters).OrThrow();

        ServerProcess second = null;
        int HeldBySecond() => second.Count("Read rows/") - second.Count("Freed rows/");
        void Disturb(State<MixtureParameters<NormalParameters>> state)
        {
            // Shards move as passes are made, so passes are made until the new worker has its half.
            if (state.Iteration == 1)
            {
                second = cluster.StartWorker("--threads", "2");
                Assert.True(
                    ServerProcess.WaitUntil(() => remote.Estep(state.Parameters).IsRight && HeldBySecond() == 3)
                );
            }
            if (state.Iteration == 4)
            {
                first.Freeze();
                Task.Delay(IntoThePass).ContinueWith(_ => first.Kill(), TaskScheduler.Default);
            }
        }

        var fit = remote.Fit(starts: 1, observe: Disturb).OrThrow();

        SameBits(local, local.Fit(starts: 1).OrThrow(), fit);
        SameBits(local, local.Fit(starts: 2).OrThrow(), remote.Fit(starts: 2).OrThrow());
        Assert.Equal(local.StandardErrors(fit).OrThrow().Estimates, remote.StandardErrors(fit).OrThrow().Estimates);
        Assert.True(ServerProcess.WaitUntil(() => HeldBySecond() == 6));

        table.Dispose();
        Assert.True(ServerProcess.WaitUntil(() => HeldBySecond() == 0));
    }

    [RedisFact]
    public void Losing_every_worker_ends_a_fit_with_its_last_good_state()
    {
        using var cluster = new TestCluster();
        var worker = cluster.StartWorker();
        var files = cluster.Data.Write("rows", TwoClusters);

        // The wait is short, so on a busy machine it may run out before the worker has been killed.
        var impatient = cluster.Settings with { Timeout = TimeSpan.FromSeconds(4) };
        Model<MixtureParameters<NormalParameters>, LatentStatistics> model = null;
        bool TryOpen() =>
            ClusterConnection.Connect(impatient).TryGet(out var client, out _)
            && cluster.Own(client).Open(files).TryGet(out var table, out _)
            && (model = table.CreateModel(TwoNormals).IfLeft(_ => null)) is not null;
        Assert.True(ServerProcess.WaitUntil(TryOpen));

        void Kill(State<MixtureParameters<NormalParameters>> state)
        {
            if (state.Iteration == 2)
                worker.Kill();
        }
        var fit = model.Fit(model.Schedule, starts: 1, observe: Kill).OrThrow();

        var local = TwoNormals.Create(TwoClusters).OrThrow();
        var expected = local.Fit(local.Schedule, Stop.After(2), starts: 1).OrThrow();
        Assert.Equal(Status.Unavailable, fit.Status);
        Assert.Contains("No worker has answered for rows/0.csv in 4 seconds", fit.Failure.Message);
        Assert.Equal((expected.Parameters, expected.LogLikelihood), (fit.Parameters, fit.LogLikelihood));
    }

    [RedisFact]
    public void A_killed_clients_shards_are_freed_and_its_fit_resumes_from_the_checkpoint()
    {
        using var cluster = new TestCluster();
        var worker = cluster.StartWorker("--idle", "3");
        var files = cluster.Data.Write("rows", TwoClusters);
        var checkpoint = new FileInfo(cluster.Data.At("../fit.checkpoint"));

        // With no tolerance and no limit to speak of, this client would never end by itself.
        string[] endless = ["--accelerate", "none", "--starts", "1", "--tol", "0", "--max-iter", "1000000"];
        string[] fitting = ["mixture", "rows", "--components", "2", "--cluster", cluster.Settings.Redis];
        var lost = cluster.Own(ServerProcess.Emfit([.. fitting, .. endless, "--checkpoint", checkpoint.FullName]));
        Assert.True(
            ServerProcess.WaitUntil(() => new FileInfo(checkpoint.FullName) is { Exists: true, Length: > 5000 })
        );
        lost.Kill();
        worker.WaitFor("Freed rows/", times: 6);

        var table = cluster.Connect(workers: 1).Open(files, checkpoint.FullName).OrThrow();
        var model = table.CreateModel(TwoNormals).OrThrow();
        var fit = model.Fit(model.Schedule, starts: 1).OrThrow();

        var local = TwoNormals.Create(TwoClusters).OrThrow();
        SameBits(local, local.Fit(local.Schedule, starts: 1).OrThrow(), fit);
        Assert.True(table.PassesRecalled >= 5, $"Only {table.PassesRecalled} passes were recalled.");
    }
}
