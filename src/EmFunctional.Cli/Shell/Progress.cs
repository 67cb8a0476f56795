using System.Diagnostics;

namespace EmFunctional.Cli;

/// <summary>
/// What the run is at. Once it has been at something for long enough, a line on the terminal says so, until it is
/// cleared for other output.
/// </summary>
/// <param name="terminal">Where to draw; null if nobody is watching.</param>
internal sealed class Progress(TextWriter? terminal)
{
    /// <summary>Long enough that a quick run shows no line at all, and never loads the library that draws one.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.7);

    private readonly Lock gate = new();
    private Phase current = new("", "", double.NaN, Began: 0);
    private (Thread Thread, TaskCompletionSource End)? display;

    public bool IsWatched => terminal is not null;

    /// <summary>Sets the phase. Any thread may call it.</summary>
    /// <param name="subject">What is worked on, such as a model.</param>
    /// <param name="task">The part of that work.</param>
    /// <param name="share">The share of the task that is done, or NaN. One that falls far begins the task anew.</param>
    public void Show(string subject, string task, double share = double.NaN)
    {
        if (terminal is null)
            return;

        lock (gate)
        {
            var goesOn = current.Subject == subject && current.Task == task && !(share < current.Share / 2);
            current = goesOn
                ? current with
                {
                    Share = double.MaxNumber(share, current.Share),
                }
                : new(subject, task, share, Stopwatch.GetTimestamp());
            display ??= Start(terminal);
        }
    }

    /// <summary>Wipes any line, and returns when it is gone.</summary>
    public void Clear()
    {
        lock (gate)
        {
            display?.End.SetResult();
            display?.Thread.Join();
            display = null;
        }
    }

    private (Thread, TaskCompletionSource) Start(TextWriter writer)
    {
        var end = new TaskCompletionSource();
        var thread = new Thread(() =>
        {
            if (!end.Task.Wait(Patience))
                ProgressLine.Draw(writer, () => Volatile.Read(ref current), end.Task);
        })
        {
            IsBackground = true,
        };
        thread.Start();
        return (thread, end);
    }
}

/// <summary>One task of a run, the share of it that is done, and the timestamp of its start.</summary>
internal sealed record Phase(string Subject, string Task, double Share, long Began)
{
    /// <summary>What the phase is, and the time that it has taken and has left if it keeps its pace.</summary>
    public string Describe(TimeSpan elapsed)
    {
        static string Time(double seconds) =>
            seconds < 120 ? Invariant($"{Math.Ceiling(seconds)} s") : Invariant($"{seconds / 60:F0} min");

        var time =
            Share > 0
                ? $"about {Time(elapsed.TotalSeconds * (1 - Share) / Share)} left"
                : $"{Time(elapsed.TotalSeconds)} so far";
        return $"{Subject}: {Task}, {time}";
    }
}
