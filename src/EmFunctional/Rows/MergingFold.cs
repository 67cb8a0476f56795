using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EmFunctional;

/// <summary>The fold for an E-step that returns each row's statistics.</summary>
internal sealed class MergingFold<TRow, TParams, TStats>(
    Func<TRow, TParams, Expectation<TStats>> estep,
    int threads,
    double? workPerRow = null
) : RowFold<TRow, TParams, TStats>(RequiredMonoid(estep), threads)
{
    /// <summary>A tuple or struct of doubles is added in place, with no call for each merge.</summary>
    private readonly bool isMadeOfDoubles = MonoidDerivation.IsMadeOfDoubles(typeof(TStats));

    protected override double WorkPerRow => workPerRow ?? UsualWorkPerRow;

    protected override Expectation<TStats> Sum(ReadOnlySpan<Weighted<TRow>> rows, TParams parameters)
    {
        if (rows.Length <= (isMadeOfDoubles ? RowsInSequence : 1))
            return isMadeOfDoubles ? SumOfDoubles(rows, parameters) : OfOneRow(rows[0], parameters);

        var middle = rows.Length / 2;
        return Monoid.Join(Sum(rows[..middle], parameters), Sum(rows[middle..], parameters));
    }

    private static Monoid<TStats> RequiredMonoid(Func<TRow, TParams, Expectation<TStats>> estep)
    {
        ArgumentNullException.ThrowIfNull(estep);
        if (Monoid<TStats>.Derived is { } derived)
            return derived;

        var obstacle = MonoidDerivation.Obstacle(typeof(TStats), "the whole");
        var message = $"{Piece.Merge.Missing("A model of rows")} The obstacle is {obstacle}.";
        throw new ArgumentException(message, nameof(estep));
    }

    private Expectation<TStats> OfOneRow(Weighted<TRow> row, TParams parameters)
    {
        var expected = estep(row.Value, parameters);
        var (statistics, logLikelihood, reportedError) = expected;
        var weighted = row.Weight == 1 ? statistics : Monoid.Scale(statistics, row.Weight);
        var error = reportedError + Rounding.Epsilon * Math.Abs(logLikelihood ?? 0);
        return new(weighted, row.Weight * logLikelihood, row.Weight * error)
        {
            Approximation = row.Weight * expected.Approximation,
        };
    }

    private Expectation<TStats> SumOfDoubles(ReadOnlySpan<Weighted<TRow>> rows, TParams parameters)
    {
        TStats total = default!;
        var logLikelihood = 0.0;
        var error = 0.0;
        var approximation = 0.0;
        var hasLikelihood = true;

        foreach (var (row, weight) in rows)
        {
            var expected = estep(row, parameters);
            var ofRow = expected.LogLikelihood;
            var sums = AsDoubles(ref total);
            var terms = AsDoubles(ref Unsafe.AsRef(in expected.StatisticsInPlace));
            for (var i = 0; i < sums.Length; i++)
                sums[i] += weight * terms[i];

            approximation += weight * expected.Approximation;
            hasLikelihood &= ofRow.HasValue;
            logLikelihood += weight * ofRow.GetValueOrDefault();
            error += weight * (expected.Rounding + Rounding.Epsilon * Math.Abs(ofRow.GetValueOrDefault()));
        }
        return new(total, hasLikelihood ? logLikelihood : null, error) { Approximation = approximation };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<double> AsDoubles(ref TStats statistics) =>
        MemoryMarshal.CreateSpan(
            ref Unsafe.As<TStats, double>(ref statistics),
            Unsafe.SizeOf<TStats>() / sizeof(double)
        );
}
