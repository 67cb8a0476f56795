using System.Diagnostics;
using Spectre.Console;

namespace EmFunctional.Cli;

/// <summary>Draws a <see cref="Phase"/>. Nothing else uses Spectre.Console, so no other run loads it.</summary>
internal static class ProgressLine
{
    /// <summary>Often enough to look alive, and seldom enough to be read.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.2);

    /// <summary>The bar leaves room for the words on a terminal of 80 columns.</summary>
    private const int BarWidth = 16;

    /// <summary>Redraws the latest phase until a task ends, and then wipes it.</summary>
    public static void Draw(TextWriter terminal, Func<Phase> latest, Task end)
    {
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(terminal),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        console
            .Progress()
            .AutoRefresh(false)
            .AutoClear(true)
            .Columns(new ProgressBarColumn { Width = BarWidth }, new TaskDescriptionColumn { Alignment = Justify.Left })
            .Start(context =>
            {
                var bar = context.AddTask("working", maxValue: 1);
                do
                {
                    var phase = latest();
                    bar.Description = Markup.Escape(
                        Terminal.Safe(phase.Describe(Stopwatch.GetElapsedTime(phase.Began)))
                    );
                    bar.IsIndeterminate = double.IsNaN(phase.Share);
                    bar.Value = double.IsNaN(phase.Share) ? 0 : phase.Share;
                    context.Refresh();
                } while (!end.Wait(Pause));
            });
    }
}
