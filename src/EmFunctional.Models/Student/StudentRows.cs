namespace EmFunctional.Models;

/// <summary>
/// The rows of a t model, sorted for its E-step: the complete ones go through the kernels of <see cref="StudentPass"/>,
/// and the others through <see cref="IncompleteStudentPass"/>.
/// </summary>
internal sealed class StudentRows
{
    private readonly Dataset data;
    private readonly Dataset complete;
    private readonly double completeWeight;

    /// <summary>The indices of the other rows, with those that miss the same columns together.</summary>
    private readonly int[] incomplete = [];

    public StudentRows(Dataset data)
    {
        this.data = data;
        complete = data;
        if (data.HasMissing)
        {
            var patterns = Patterns.Of(data);
            complete = data.Where(i => patterns.Missing[patterns.OfRow[i]].Length == 0);
            incomplete = [.. patterns.Rows.Where((_, k) => patterns.Missing[k].Length > 0).SelectMany(rows => rows)];
        }
        completeWeight = complete.TotalWeight;
    }

    public Expectation<StudentStatistics> Estep(StudentParameters p, int threads)
    {
        Formulas.RequireCount(p.Location.Count, data.ColumnCount, "columns");

        Expectation<StudentStatistics> OfComplete() =>
            StudentPass.Run(complete, completeWeight, p, Kernel.Best, threads);

        if (incomplete.Length == 0)
            return OfComplete();

        var ofIncomplete = IncompleteStudentPass.Run(data, incomplete, p, threads);
        return complete.RowCount == 0 ? ofIncomplete : Expectation.Merge(OfComplete(), ofIncomplete);
    }
}
