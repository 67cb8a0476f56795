namespace EmFunctional;

/// <summary>Reports a task that takes a known number of like steps, which any thread may count.</summary>
internal sealed class StepCounter(Action<string, double>? progress, string task, double steps)
{
    private long done;

    /// <summary>Counts one step, and passes on its result.</summary>
    public T After<T>(T result)
    {
        progress?.Invoke(task, Math.Min(Interlocked.Increment(ref done) / steps, 1));
        return result;
    }
}
