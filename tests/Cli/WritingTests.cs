using System.Diagnostics;
using System.Runtime.Versioning;
using EmFunctional.Cli;

namespace EmFunctional.Tests;

/// <summary>Writing damages nothing that was there.</summary>
[SupportedOSPlatform("linux")]
public class WritingTests : Shell
{
    private const string Rows = "x\n1\n2\n6\n";
    private const string Fit = "normal @in.csv";

    public WritingTests() => Write("in.csv", Rows);

    [LinuxFact]
    public void A_file_that_is_replaced_keeps_its_mode()
    {
        foreach (var mode in new[] { "600", "664" })
        {
            Write("fit.json", "old");
            Command("chmod", mode, At("fit.json"));

            var before = Command("stat", "-c", "%a", At("fit.json"));

            Succeed($"{Fit} --save @fit.json");

            Assert.Equal(before, Command("stat", "-c", "%a", At("fit.json")));
            Assert.Contains("formatVersion", ReadBack("fit.json"));
        }
    }

    [LinuxFact]
    public void A_symbolic_link_leads_to_the_new_text_and_a_hard_one_keeps_the_old()
    {
        Write("fit.json", new string('x', 100_000));
        Command("ln", At("fit.json"), At("hard.json"));
        File.CreateSymbolicLink(At("soft.json"), "fit.json");
        File.CreateSymbolicLink(At("dangling.csv"), "trace.csv");

        Succeed($"{Fit} --save @soft.json --trace @dangling.csv");

        Assert.Equal("fit.json", new FileInfo(At("soft.json")).LinkTarget);
        Assert.EndsWith("}\n", ReadBack("fit.json"));
        Assert.Equal(new string('x', 100_000), ReadBack("hard.json"));
        Assert.StartsWith("iteration", ReadBack("trace.csv"));
    }

    [LinuxFact]
    public async Task A_named_pipe_is_written_into()
    {
        Command("mkfifo", At("pipe"));
        var reading = Task.Run(() => Command("timeout", "120", "cat", At("pipe")));

        Succeed($"{Fit} --save @pipe");

        Assert.Contains("formatVersion", await reading);
        Assert.Equal("fifo\n", Command("stat", "-c", "%F", At("pipe")));
    }

    [LinuxFact]
    public void A_descriptor_is_written_on_from_where_it_stands()
    {
        using (var log = File.OpenHandle(At("log"), FileMode.Create, FileAccess.Write))
        {
            OutputFile.WriteText($"/dev/fd/{log.DangerousGetHandle()}", writer => writer.Write("first "));
            OutputFile.WriteText($"/proc/self/fd/{log.DangerousGetHandle()}", writer => writer.Write("second"));
        }

        Assert.Equal("first second", ReadBack("log"));
    }

    [LinuxFact]
    public void An_input_is_refused_under_any_name()
    {
        Command("ln", At("in.csv"), At("hard.csv"));
        Directory.CreateSymbolicLink(At("here"), ".");
        using var open = File.OpenHandle(At("in.csv"), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        var descriptor = $"/dev/fd/{open.DangerousGetHandle()}";

        Refused($"{Fit} --save @hard.csv", "is an input");
        Refused($"{Fit} --save @here/in.csv", "is an input");
        Refused($"{Fit} --save {descriptor}", "is an input");
        Refused($"normal {descriptor} --save @in.csv", "is an input");
        Assert.Equal(Rows, ReadBack("in.csv"));
    }

    [Fact]
    public void A_failure_leaves_the_old_file_and_no_draft()
    {
        static void Fail(TextWriter writer)
        {
            writer.Write(new string('x', 100_000));
            throw new IOException("The disk is full.");
        }

        Assert.Throws<UsageException>(() => OutputFile.WriteText(At("in.csv"), Fail));

        Assert.Equal(Rows, ReadBack("in.csv"));
        Assert.Single(Directory.GetFiles(At("")));
    }

    [Theory]
    [InlineData("--save", "fit")]
    [InlineData("--report", "page")]
    [InlineData("--trace", "trace.csv")]
    public void Only_a_file_of_the_same_kind_is_replaced(string option, string own)
    {
        Write("other.csv", "a,b\n1,2\n");

        Refused($"{Fit} {option} @other.csv", "would be overwritten");
        Succeed($"{Fit} {option} @{own}");
        Succeed($"{Fit} {option} @{own}");

        Assert.Equal("a,b\n1,2\n", ReadBack("other.csv"));
    }

    [Fact]
    public void A_folder_of_imputations_holds_those_of_one_run()
    {
        Succeed("impute data/airquality.csv --imputations 11 --out @done");
        Write("done/imputation-notes.csv", "mine");

        Succeed("impute data/airquality.csv --imputations 2 --out @done");

        Assert.Equal(
            ["imputation-1.csv", "imputation-2.csv", "imputation-notes.csv"],
            Directory.GetFiles(At("done")).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void A_failure_in_the_last_of_several_files_leaves_them_all()
    {
        Action<Stream> fail = _ => throw new IOException("The disk is full.");

        Assert.Throws<UsageException>(() =>
            OutputFile.Write((At("in.csv"), stream => stream.WriteByte(1)), (At("next.csv"), fail))
        );

        Assert.Equal(Rows, ReadBack("in.csv"));
        Assert.Single(Directory.GetFiles(At("")));
    }

    [Theory]
    [InlineData("normal @in.csv --save --json", "--save needs a value")]
    [InlineData("normal @in.csv --report --jsn", "--report needs a value")]
    [InlineData("normal @in.csv --trace -h", "--trace needs a value")]
    [InlineData("impute @in.csv --out --verbatim", "--out needs a value")]
    public void An_option_is_no_file_name(string command, string cause) => Refused(command, cause);

    /// <summary>Runs one of the system's programs, and gives what it printed.</summary>
    private static string Command(string program, params string[] words)
    {
        using var process = Process.Start(new ProcessStartInfo(program, words) { RedirectStandardOutput = true });
        var printed = process.StandardOutput.ReadToEnd();
        process.WaitForExit();

        Assert.Equal(0, process.ExitCode);
        return printed;
    }

    private sealed class LinuxFactAttribute : FactAttribute
    {
        public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "This needs Linux.";
    }
}
