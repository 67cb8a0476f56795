using System.Reflection;
using System.Runtime.Loader;
using EmFunctional.Cli;

namespace EmFunctional.Tests;

/// <summary>--cluster and emfit worker.</summary>
public class ClusterCommandTests : Shell
{
    [Theory]
    [InlineData("faithful.csv", "mixture", "--components 1-2 --covariance full,tied")]
    [InlineData("airquality.csv", "normal", "--columns Ozone,Wind --prior")]
    [InlineData("airquality.csv", "t", "--columns Wind,Temp --df 4")]
    [InlineData("airquality.csv", "regression", "--responses Ozone --predictors Solar.R,Wind")]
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
        foreach (var parameter in whole.Parameters)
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
    [InlineData("mixture @shards --cluster local --criterion icl", "--criterion icl needs the rows")]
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
