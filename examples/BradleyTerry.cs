namespace EmFunctional.Examples;

/// <summary>The MM map of the Bradley-Terry model, in which team i beats team j with log-odds θ[i] − θ[j].</summary>
public static class BradleyTerry
{
    /// <summary>How often the team of a row beat the team of a column, in an invented league.</summary>
    private static readonly RealMatrix Wins = new double[,]
    {
        { 0, 7, 9, 8, 10 },
        { 5, 0, 6, 9, 8 },
        { 1, 4, 0, 7, 6 },
        { 2, 1, 5, 0, 7 },
        { 0, 3, 2, 4, 0 },
    };

    /// <summary>From R's glm, as a logistic regression on the ten pairs with the first team as the baseline.</summary>
    private static readonly RealVector ByGlm = [-0.6816213692, -1.4771983095, -1.9210494158, -2.3980042473];

    public static void Run()
    {
        var teams = Enumerable.Range(0, Wins.RowCount).ToArray();

        // snippet: bradley-terry
        // θ holds the log-strengths of all teams but the first, whose strength is 1.
        static double[] Strengths(RealVector theta) => [1, .. theta.Select(Exp)];

        RealVector Update(RealVector theta)
        {
            var s = Strengths(theta);
            double Next(int i) => Wins.Row(i).Sum() / teams.Sum(j => (Wins[i, j] + Wins[j, i]) / (s[i] + s[j]));
            return RealVector.Generate(theta.Count, i => Log(Next(i + 1) / Next(0)));
        }

        double LogLikelihood(RealVector theta)
        {
            var s = Strengths(theta);
            return teams.Sum(i => teams.Sum(j => Wins[i, j] * Log(s[i] / (s[i] + s[j]))));
        }

        var bare = Model.FromMap<RealVector>(Update);
        var withObjective = Model.FromMap<RealVector>(Update, LogLikelihood);
        RealVector start = [0, 0, 0, 0];

        Report("plain", bare.Fit(start, bare.Schedule).OrThrow());
        Report("accelerated", bare.Fit(start).OrThrow());
        Report("with objective", withObjective.Fit(start).OrThrow());
        // end
    }

    private static void Report(string name, Fit<RealVector> fit)
    {
        var values = string.Join(" ", fit.Parameters.Select(value => $"{value:F5}"));
        Console.WriteLine($"{name, -16}{fit.ESteps, 4} passes   {values}");
        Claim.That(fit.Converged && (fit.Parameters - ByGlm).Max(Abs) < 1e-5, $"the fit \"{name}\" agrees with glm");
    }
}
