namespace EmFunctional.Benchmarks;

/// <summary>
/// Variance components as a user would write them, with raw sums and Q: θᵢ ~ N(μ, τ²) and yᵢ ~ N(θᵢ, σᵢ²), with each σᵢ
/// known. τ² is often zero at the maximum.
/// </summary>
internal sealed class OwnSchools(double[] y, double[] errors)
{
    public static Case Marked(Random random) =>
        Draw(random, (mu, tau2) => new MarkedParameters(mu, tau2), p => new(p.Mu, p.Tau2));

    public static Case Plain(Random random) => Draw(random, (mu, tau2) => new Parameters(mu, tau2), p => p);

    private static Case Draw<T>(Random random, Func<double, double, T> create, Func<T, Parameters> read)
    {
        var tau = random.OneOf(0, 0.5, 1, 3);
        var plainErrors = Awkward.Many(random.OneOf(4, 8, 20), _ => 0.5 + random.NextDouble());
        var plain = Array.ConvertAll(plainErrors, error => 0.6 + tau * random.Gauss() + error * random.Gauss());

        var units = random.Units();
        var unit = units(1) - units(0);
        double[] effects = [.. random.PerhapsTied(plain).Select(units)];
        double[] errors = [.. plainErrors.Select(error => unit * error)];

        var own = new OwnSchools(effects, errors);
        T Update(Sums sums, T _)
        {
            var next = own.Mstep(sums);
            return create(next.Mu, next.Tau2);
        }

        var model = Model
            .Create((T p) => own.Estep(read(p)), Update, p => own.LogLikelihood(read(p)))
            .WithQ((sums, p) => own.Q(sums, read(p)));
        return new(
            Case.Table($"Effects and their errors, fitted from their mean and {unit * unit}", [effects, errors]),
            new SchoolsReference(effects, errors),
            () => Answer.Of(model, model.Fit(create(effects.Average(), unit * unit)))
        );
    }

    private Sums Estep(Parameters p)
    {
        var sums = new Sums(0, 0);
        foreach (var (effect, error) in y.Zip(errors))
        {
            var trust = p.Tau2 / (p.Tau2 + error * error);
            var mean = p.Mu + trust * (effect - p.Mu);
            sums = new(sums.Effects + mean, sums.Squares + mean * mean + trust * error * error);
        }
        return sums;
    }

    private Parameters Mstep(Sums s)
    {
        var mu = s.Effects / y.Length;
        return new(mu, s.Squares / y.Length - mu * mu);
    }

    private double Q(Sums s, Parameters p) =>
        -(y.Length * Math.Log(p.Tau2) + (s.Squares - 2 * p.Mu * s.Effects + y.Length * p.Mu * p.Mu) / p.Tau2) / 2;

    private double LogLikelihood(Parameters p)
    {
        var variances = errors.Select(error => p.Tau2 + error * error);
        return -y.Zip(variances, (effect, v) => Math.Log(2 * Math.PI * v) + Math.Pow(effect - p.Mu, 2) / v).Sum() / 2;
    }

    public sealed record Parameters(double Mu, double Tau2);

    public sealed record MarkedParameters(double Mu, [Positive] double Tau2);

    /// <summary>The expected sums of θ and θ².</summary>
    public sealed record Sums(double Effects, double Squares);
}
