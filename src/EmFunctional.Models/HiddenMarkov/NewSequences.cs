namespace EmFunctional.Models;

/// <summary>
/// Where a new sequence starts. Each fitted sequence shows the initial distribution only once, so the estimate from a
/// few of them rules out states that a new one may well begin in.
/// </summary>
internal static class NewSequences
{
    /// <summary>An initial probability below this means that no fitted sequence began in the state.</summary>
    private const double NeverSeen = 1e-3;

    /// <summary>
    /// The long run is that of a chain which starts afresh, in any state, with this chance at each step. It is then
    /// unique, and gives some weight to a state that is never returned to.
    /// </summary>
    private const double RestartChance = 1e-4;

    /// <summary>
    /// The parameters with a start that rules out no state for want of data. From n sequences and k states it is
    /// ((n − 1) · initial + k · long run)/(n − 1 + k), which for one sequence is the long run alone. That is taken at
    /// the covariates of the first step.
    /// </summary>
    public static MarkovParameters<T> ForNewSequence<T>(this MarkovParameters<T> parameters, RealVector covariates)
    {
        var initial = parameters.Initial.Probabilities;
        if (parameters.InitialSequences == 0 || initial.Min() >= NeverSeen)
            return parameters;

        var longRun = LongRun([.. parameters.Moves.Select(row => row.At(covariates))]);
        var counts = (parameters.InitialSequences - 1) * initial + initial.Count * longRun;
        return parameters with { Initial = Simplex.FromCounts(counts).OrThrow() };
    }

    /// <summary>The π that solves π = (1 − r) Pᵀπ + r/k, where r is the chance of a restart.</summary>
    private static RealVector LongRun(ValueList<Simplex> transitions)
    {
        var k = transitions.Count;
        var moves = RealMatrix.Generate(k, k, (to, from) => (1 - RestartChance) * transitions[from][to]);
        var restarts = RealVector.Generate(k, _ => RestartChance / k);
        return (RealMatrix.Identity(k) - moves).ToMathNet().Solve(restarts.ToMathNet());
    }
}
