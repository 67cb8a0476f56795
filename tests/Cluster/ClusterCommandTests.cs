using System.Reflection;
using System.Runtime.Loader;
using EmFunctional.Cli;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>--cluster and emfit worker.</summary>
public class ClusterCommandTests : Shell
{
    [Theory]
    [InlineData("faithful.csv", "mixture", "--components 1-2 --covariance full,tied")]
    [InlineData("airquality.csv", "normal", "--columns Ozone,Wind --prior")]
    [InlineData("airquality.csv", "t", "--columns Wind,Temp --df 4")]
    [InlineData("airquality.csv", "regression", "--responses Ozone --predictors Solar.R,Wind")]
    [InlineData("orthodont.csv", "regression", "--responses distance --predictors age*Sex --factors age")]
    [InlineData(
        "iris.csv",
        "regression",
        "--responses sepal.length --predictors species*Petal.Width,log(Petal.Length)"
    )]
    [InlineData("motorettes.csv", "censored", "--lower lower --upper upper --predictors x")]
    [InlineData("wine.csv", "factor", "--dimensions 2 --rotation varimax")]
    [InlineData("airquality.csv", "factor", "--columns Ozone,Solar.R,Wind,Temp")]
    [InlineData("faithful.csv", "mixture", "--seed 0")]
    [InlineData("faithful.csv", "mixture", "--components 1-4 --covariance full --criterion icl")]
    [InlineData("iris.csv", "mixture", "--labels Species")]
    [InlineData("orthodont.csv", "mixture", "--components 2 --family distance=gamma,Sex=categorical,age=normal")]
    public void One_option_gives_the_fit_of_the_whole_file_and_a_saved_fit_that_predicts(
        string file,
        string command,
        string options
    )
    {
        WriteShards(file);

        var sharded = Succeed($"{command} @shards --cluster local {options} --json --save @fit.json");

        var whole = Succeed($"{command} data/{file} {options} --json --save @whole.json");
        Near(whole.LogLikelihood, sharded.LogLikelihood, 1e-4);
        Assert.Equal(
            whole.Json["criteria"]?["components"]?.ToString(),
            sharded.Json["criteria"]?["components"]?.ToString()
        );
        Assert.Equal(
            whole.Parameters.Select(own => (string)own["name"]),
            sharded.Parameters.Select(own => (string)own["name"])
        );
        foreach (var parameter in whole.Parameters.Where(own => own["standardError"] is not null))
        {
            var error = (double)parameter["standardError"];
            Near((double)parameter["estimate"], sharded.Estimate((string)parameter["name"]), 1e-3 * error);
            Near(error, (double)sharded[(string)parameter["name"]]["standardError"], 1e-3 * error);
        }
        Assert.Equal(
            Cells(Succeed($"predict @whole.json data/{file}").Out)[0],
            Cells(Succeed($"predict @fit.json data/{file}").Out)[0]
        );
    }

    [Theory]
    [InlineData("normal @shards --checkpoint @kept", "--checkpoint goes with --cluster")]
    [InlineData("normal @shards --cluster local --sample 10", "--sample does not go with --cluster")]
    [InlineData("normal @shards --cluster local --se bootstrap", "--se bootstrap needs the rows")]
    [InlineData("normal @shards --cluster local --timeout 5", "--timeout does not go with --cluster local")]
    [InlineData("normal - --cluster local", "reads no pipe")]
    [InlineData("mixture @shards --cluster local --predictors x", "--predictors does not go with --cluster")]
    [InlineData("mixture @shards --cluster local --family t", "needs every row")]
    [InlineData("normal shards --cluster ssl=true", "must be host:port")]
    [InlineData("worker @shards", "--cluster is required")]
    [InlineData("worker @absent --cluster ssl=true", "does not exist")]
    [InlineData("worker @shards --cluster ssl=true --listen here", "takes an IP address")]
    [InlineData("worker @shards --cluster ssl=true --tls @shards", "must hold ca.crt, tls.crt and tls.key")]
    // This cluster has no address, so even without the refusal nothing would be opened.
    [InlineData("worker @shards --cluster ssl=true --listen 192.0.2.1", "needs mutual TLS")]
    public void What_cannot_work_is_refused_before_anything_starts(string command, string cause)
    {
        WriteShards("faithful.csv");

        Refused(command, cause);
    }

    [Fact]
    public void The_default_choice_goes_past_nine_and_sets_outliers_apart_as_on_one_machine()
    {
        var random = new Random(1);
        string Near(int centre) =>
            FormattableString.Invariant(
                $"{20 * (centre % 4) + Normal.Sample(random, 0, 1)},{20 * (centre / 4) + Normal.Sample(random, 0, 1)}"
            );
        Directory.CreateDirectory(At("twelve"));
        foreach (var shard in Enumerable.Range(0, 2))
            Write(
                $"twelve/{shard}.csv",
                string.Join(
                    '\n',
                    [
                        "x,y",
                        .. Enumerable.Range(0, 180).Select(row => Near(row % 12)),
                        $"{90 + shard},{-40 * shard - 20}",
                    ]
                )
            );

        var sharded = Succeed("mixture @twelve --cluster local --covariance EII --json");

        Assert.Equal(12, (int)sharded.Json["criteria"]["components"]);
        Assert.Contains("set apart as noise", sharded.Error);
    }

    [Fact]
    public void Categories_are_those_of_all_the_shards_even_where_one_has_only_numbers()
    {
        Directory.CreateDirectory(At("shards"));
        Write("shards/0.csv", "y,dose\n1,1\n2,1\n4,2\n6,2\n,3\n");
        Write("shards/1.csv", "y,dose\n7,none\n9,none\n11,high\n13,high\n15,high\n,low\n");

        var fit = Succeed("regression @shards --cluster local --responses y --predictors dose --json");

        // The intercept is the mean of the first level, and the others are differences from it.
        Near([1.5, 3.5, 11.5, 6.5], fit.Estimates[..4], 1e-6);
        Assert.Contains("4 categories, each compared with 1", fit.Error);
    }

    [Fact]
    public void Latent_classes_are_found_from_text()
    {
        var random = new Random(1);
        string Row(int index) =>
            string.Join(
                ',',
                Enumerable.Range(0, 4).Select(_ => random.NextDouble() < 0.15 + 0.7 * (index % 2) ? "yes" : "no")
            );
        Directory.CreateDirectory(At("shards"));
        foreach (var shard in Enumerable.Range(0, 3))
            Write($"shards/{shard}.csv", string.Join('\n', ["a,b,c,d", .. Enumerable.Range(0, 80).Select(Row)]));
        const string Command = "mixture @shards --family categorical --components 2 --se none --json";

        Near(Succeed(Command).Estimates, Succeed($"{Command} --cluster local").Estimates, 1e-5);
    }

    [RedisFact]
    public void Workers_write_a_part_of_predictions_for_each_shard_and_only_in_their_output_folder()
    {
        using var cluster = new TestCluster();
        WriteShards("iris.csv");
        Directory.Move(At("shards"), cluster.Data.At("iris"));
        Directory.CreateDirectory(At("out"));
        cluster.StartWorker("--out", At("out"));
        var on = $"--cluster {cluster.Settings.Redis} --timeout 180";
        var fitted = Succeed(
            $"regression iris {on} --responses Sepal.Length --predictors Species,Petal.Width --save @fit.json"
        );

        // An address may hold a password, so the report does not repeat it.
        Assert.Contains("--cluster ADDRESS --timeout", fitted.Origin);

        Succeed($"predict @fit.json iris {on} --out scores --keep Species");

        foreach (var shard in (string[])["0.csv", "1.csv", "2.csv"])
            Assert.Equal(
                Succeed($"predict @fit.json {cluster.Data.At($"iris/{shard}")} --keep Species").Out,
                ReadBack($"out/scores/{shard}")
            );
        Refused($"predict @fit.json iris {on} --out scores", "scores is not an empty folder");
        Refused($"predict @fit.json iris {on} --out ../beside", "is outside the worker's folder");
        Refused($"predict @fit.json iris {on} --out other --keep absent", "has no column absent");
        Assert.Equal(3, Directory.GetFiles(At("out"), "*", SearchOption.AllDirectories).Length);

        cluster.StartWorker();
        cluster.Connect(workers: 2);
        Assert.True(
            ServerProcess.WaitUntil(() =>
                Run($"predict @fit.json iris {on} --out {Guid.NewGuid()}").Error.Contains("has no output folder")
            )
        );
    }

    [Fact]
    public void A_local_cluster_predicts_into_a_new_folder_and_never_over_the_shards()
    {
        WriteShards("faithful.csv");
        Succeed("mixture @shards --components 2 --save @fit.json");

        Succeed("predict @fit.json @shards --cluster local --out @scores");

        Assert.Equal(Succeed("predict @fit.json @shards/4.csv").Out, ReadBack("scores/4.csv"));
        Refused("predict @fit.json @shards --cluster local --out @shards", "shards is not an empty folder");
        Refused("predict @fit.json @shards --cluster local", "--out is required");
    }

    [Fact]
    public void A_plain_run_loads_nothing_of_the_cluster()
    {
        var context = new RecordingContext();
        var emfit = context.LoadFromAssemblyPath(typeof(App).Assembly.Location);
        Func<Stream> noInput = () => Stream.Null;
        object[] streams = [noInput, TextWriter.Null, TextWriter.Null, false, CancellationToken.None];
        var terminal = Activator.CreateInstance(emfit.GetType(typeof(Terminal).FullName), streams);
        string[] words = ["mixture", DataPath("faithful.csv"), "--components", "2"];

        var status = emfit.GetType(typeof(App).FullName).GetMethod(nameof(App.Run)).Invoke(null, [words, terminal]);
        emfit.GetCustomAttributes(inherit: false);

        Assert.Equal(0, status);
        Assert.Contains("EmFunctional.Models", context.Requested);
        Assert.DoesNotContain(context.Requested, name => name.Split('.') is ["Orleans", ..] or [_, "Cluster"]);
    }

    private void WriteShards(string file)
    {
        var lines = File.ReadAllLines(DataPath(file));
        Directory.CreateDirectory(At("shards"));
        foreach (var (index, rows) in lines[1..].Chunk(60).Index())
            Write($"shards/{index}.csv", string.Join('\n', [lines[0], .. rows]));
    }

    /// <summary>Notes each assembly that is asked for, and leaves the loading to the default context.</summary>
    private sealed class RecordingContext : AssemblyLoadContext
    {
        public List<string> Requested { get; } = [];

        protected override Assembly Load(AssemblyName assemblyName)
        {
            lock (Requested)
                Requested.Add(assemblyName.Name);
            return null;
        }
    }
}
