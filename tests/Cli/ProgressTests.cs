using EmFunctional.Cli;

namespace EmFunctional.Tests;

public class ProgressTests
{
    [Theory]
    [InlineData(0.25, 10, "t: starts, about 30 s left")]
    [InlineData(0.1, 60, "t: starts, about 9 min left")]
    [InlineData(NaN, 4, "t: starts, 4 s so far")]
    public void The_time_left_is_at_the_pace_so_far(double share, double seconds, string line) =>
        Assert.Equal(line, new Phase("t", "starts", share, Began: 0).Describe(TimeSpan.FromSeconds(seconds)));

    [Fact]
    public void Reading_a_long_file_tells_the_share_of_its_rows()
    {
        var text = "x\n" + string.Concat(Enumerable.Range(0, 40_960).Select(row => $"{row * 0.37 % 11:F3}\n"));
        using var stream = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(text));
        var shares = new List<double>();

        Files.TableFile.Open(
            new("long.csv", new(), CancellationToken.None) { Progress = shares.Add },
            Files.InputBytes.KeptInMemory(stream, "long.csv", CancellationToken.None)
        );

        Near([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], shares.Take(9).ToRealVector(), 1e-4);
    }

    [Fact]
    public void A_name_is_drawn_as_it_is_and_cannot_steer_the_terminal()
    {
        using var screen = new StringWriter();

        ProgressLine.Draw(
            screen,
            () => new("[red]\e]0;x", "reading", NaN, System.Diagnostics.Stopwatch.GetTimestamp()),
            Task.CompletedTask
        );

        Assert.Contains("[red]\uFFFD]0;x: reading", screen.ToString());
    }

    [Fact]
    public void A_note_ends_the_line_of_progress()
    {
        using var screen = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(
            () => Stream.Null,
            TextWriter.Null,
            screen,
            Interactive: true,
            CancellationToken.None
        );

        terminal.Progress.Show("t", "starts", 0.5);
        terminal.Note("Done.");

        Assert.EndsWith("note: Done.\n", screen.ToString());
    }
}
