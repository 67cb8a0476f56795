namespace EmFunctional.Benchmarks;

/// <summary>One data set, with the reference for it and a way to ask the library.</summary>
/// <param name="Data">The data as text, to every digit.</param>
/// <param name="Reference">Its log-likelihood.</param>
/// <param name="Ask">Runs the library.</param>
internal sealed record Case(string Data, Reference Reference, Func<Answer> Ask)
{
    public static string Table(string title, IEnumerable<double[]> columns)
    {
        double[][] all = [.. columns];
        var rows = Enumerable.Range(0, all[0].Length).Select(i => string.Join(',', all.Select(column => column[i])));
        return string.Join('\n', [title, .. rows]);
    }
}
