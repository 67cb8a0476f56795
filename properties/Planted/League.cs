namespace EmFunctional.Properties.Planted;

/// <summary>The Bradley-Terry model as a bare map on the strengths of four teams, which sum to one.</summary>
public sealed class League(RealMatrix wins, League.Slip slip)
{
    private const int Teams = 4;

    public enum Slip
    {
        None,
        CountsLossesForWins,
        CountsOnlyGamesWon,
        ObjectiveLacksTheOpponent,
        RatioIsInverted,
        KeepsItsLastAnswer,
    }

    private RealVector last = [0, 0, 0, 0];

    private static IEnumerable<int> All => Enumerable.Range(0, Teams);

    private static Arbitrary<RealMatrix> Results =>
        Generators.Create(random => RealMatrix.Generate(Teams, Teams, (i, j) => i == j ? 0 : random.Next(1, 10)));

    private static Arbitrary<Simplex> Starts =>
        Generators.Create(random =>
            Simplex.FromCounts(RealVector.Generate(Teams, _ => 1 + random.NextDouble())).OrThrow()
        );

    public static Cases WithObjective(Slip slip) =>
        Cases.Create(Results, wins => new League(wins, slip).ToModel(hasObjective: true), Starts);

    public static Cases Bare(Slip slip) =>
        Cases.Create(Results, wins => new League(wins, slip).ToModel(hasObjective: false), Starts);

    private Model<Simplex, Simplex> ToModel(bool hasObjective) =>
        Model.FromMap<Simplex>(Update, hasObjective ? LogLikelihood : null);

    private Simplex Update(Simplex s)
    {
        double Games(int i, int j) => wins[i, j] + (slip == Slip.CountsOnlyGamesWon ? 0 : wins[j, i]);
        double Won(int i) => (slip == Slip.CountsLossesForWins ? wins.Column(i) : wins.Row(i)).Sum();
        double Expected(int i) => All.Sum(j => Games(i, j) * s[i] / (s[i] + s[j]));
        double Ratio(int i) => slip == Slip.RatioIsInverted ? Expected(i) / Won(i) : Won(i) / Expected(i);

        var next = RealVector.Generate(Teams, i => s[i] * Ratio(i));
        if (slip == Slip.KeepsItsLastAnswer)
            (next, last) = (next + last, next);
        return Simplex.FromCounts(next).OrThrow();
    }

    private double LogLikelihood(Simplex s)
    {
        double Chance(int i, int j) => slip == Slip.ObjectiveLacksTheOpponent ? s[i] : s[i] / (s[i] + s[j]);
        return All.Sum(i => All.Sum(j => wins[i, j] * Log(Chance(i, j))));
    }
}
