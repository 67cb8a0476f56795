using System.Diagnostics;

namespace EmFunctional.Cli;

/// <summary>One line on a terminal that is rewritten during a long wait, and wiped after it.</summary>
internal sealed class Progress : IDisposable
{
    /// <summary>Long enough that a quick fit shows no line at all.</summary>
    private const int FirstDrawMilliseconds = 700;

    /// <summary>Often enough to look alive, and seldom enough to be read.</summary>
    private const int RedrawMilliseconds = 200;

    /// <summary>A longer line would wrap on a terminal of 80 columns, and could not be rewritten.</summary>
    private const int LongestLine = 79;

    /// <summary>Each mark of a bar is 5%, and the line has room for the task beside it.</summary>
    private const int BarWidth = 20;

    /// <summary>Returns the cursor to the start of the line, and erases the line.</summary>
    private const string WipeLine = "\r\e[K";

    private readonly Terminal terminal;
    private readonly Timer? timer;
    private readonly Lock gate = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private Func<string>? describe;
    private bool shown;
    private bool ended;

    public Progress(Terminal terminal)
    {
        this.terminal = terminal;
        if (terminal.Interactive)
            timer = new(_ => Draw(), state: null, FirstDrawMilliseconds, RedrawMilliseconds);
    }

    /// <summary>Sets a text that changes often, and is made only when it is drawn.</summary>
    public void Show(Func<string> text) => describe = text;

    public void Announce(string text) => describe = () => text;

    /// <summary>Sets a bar, for a task with a known number of parts.</summary>
    public void ShowBar(string task, int done, int total) => describe = () => Bar(task, done, total);

    /// <summary>"task  [#####...............]  50/199".</summary>
    public static string Bar(string task, int done, int total)
    {
        var filled = new string('#', (int)((long)BarWidth * done / total));
        return Invariant($"{task}  [{filled.PadRight(BarWidth, '.')}]  {done}/{total}");
    }

    public void Dispose()
    {
        timer?.Dispose();
        lock (gate)
        {
            ended = true;
            if (shown)
                terminal.Error.Write(WipeLine);
        }
    }

    private void Draw()
    {
        lock (gate)
        {
            if (ended || describe is not { } text)
                return;

            var line = Terminal.Safe(Invariant($"{clock.Elapsed.TotalSeconds:F0} s  {text()}"));
            var visible = line[..Math.Min(line.Length, LongestLine)];
            terminal.Error.Write(WipeLine + visible);
            shown = true;
        }
    }
}
