namespace EmFunctional.Examples;

/// <summary>
/// Raters who disagree, from the density alone (Dawid and Skene 1979). Five anaesthetists put 45 patients in four
/// classes of fitness, and the first did so three times.
/// </summary>
public static class DawidSkene
{
    /// <summary>Says[r][k] is what rater r says of a patient who is truly in class k.</summary>
    public sealed record Raters(Simplex Prevalence, Simplex[][] Says);

    private static readonly int[] RaterOfColumn = [0, 0, 0, 1, 2, 3, 4];

    public static JointModel<int[], int, Raters> Draft =>
        Model.FromJoint<int[], int, Raters>(Patients, Latent.Classes(4), (ratings, k, p) =>
            Log(p.Prevalence[k]) + ratings.Select((said, j) => Log(p.Says[RaterOfColumn[j]][k][said])).Sum()
        );

    /// <summary>The M-step only counts, so it is soon derived.</summary>
    public static Model<Raters, WeightedList<(int[] Unit, int Hidden)>> Derived =>
        Draft.WithMstep((completed, _) => Count(completed));

    /// <summary>The paper's start, in which each rating is a vote for the true class.</summary>
    public static Raters Start =>
        Count(
            Patients
                .SelectMany(ratings => ratings.Select(said => WeightedList.Of((ratings, said))))
                .Aggregate((a, b) => a.Merge(b))
        );

    private static IEnumerable<int[]> Patients =>
        Samples
            .Cells("anaesthesia")
            .Skip(1)
            .Select(cells => cells.Select(cell => (int)Samples.Number(cell) - 1).ToArray());

    private static Raters Count(WeightedList<(int[] Unit, int Hidden)> completed)
    {
        Simplex Shares(Func<(int[] Unit, int Hidden), int, double> count) =>
            Simplex.FromCounts(RealVector.Generate(4, level => completed.Sum(one => count(one, level)))).OrThrow();
        Simplex Says(int rater, int k) =>
            Shares(
                (one, said) =>
                    one.Hidden != k ? 0 : one.Unit.Where((_, j) => RaterOfColumn[j] == rater).Count(said.Equals)
            );

        var says = Enumerable.Range(0, 5).Select(rater => Enumerable.Range(0, 4).Select(k => Says(rater, k)).ToArray());
        return new(Shares((one, k) => one.Hidden == k ? 1 : 0), [.. says]);
    }

    public static void Run()
    {
        var fit = Derived.Fit(Start).OrThrow();
        Console.WriteLine(
            $"{fit.Status}, log-likelihood {fit.LogLikelihood:F3}, prevalence {fit.Parameters.Prevalence}"
        );
    }
}
