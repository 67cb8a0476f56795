using System.Diagnostics;

namespace EmFunctional.Cli;

/// <summary>One line on a terminal that is rewritten during a long wait, and wiped after it.</summary>
internal sealed class Progress : IDisposable
{
    private readonly Terminal terminal;
    private readonly Timer? timer;
    private readonly Lock gate = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private Func<string>? describe;
    private bool shown,
        ended;

    public Progress(Terminal terminal)
    {
        this.terminal = terminal;
        if (terminal.Interactive)
            timer = new(_ => Draw(), null, 700, 200);
    }

    public void Show(Func<string> text) => describe = text;

    public void Announce(string text) => describe = () => text;

    public void Dispose()
    {
        timer?.Dispose();
        lock (gate)
        {
            ended = true;
            if (shown)
                terminal.Error.Write("\r\e[K");
        }
    }

    private void Draw()
    {
        lock (gate)
        {
            if (ended || describe is not { } text)
                return;
            var line = Terminal.Safe(Invariant($"{clock.Elapsed.TotalSeconds:F0} s  {text()}"));
            terminal.Error.Write($"\r\e[K{line[..Math.Min(line.Length, 79)]}");
            shown = true;
        }
    }
}
