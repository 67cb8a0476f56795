namespace EmFunctional.Benchmarks;

/// <summary>
/// A state-space model as a user would write it, with raw sums and Q: x₀ ~ N(0, unit²), xₜ = φxₜ₋₁ + N(0, q) and
/// yₜ = xₜ + N(0, r). Either variance is often zero at the maximum.
/// </summary>
internal sealed class OwnStateSpace(double[] y, double unit)
{
    public static Case Marked(Random random) =>
        Draw(random, (phi, q, r) => new MarkedParameters(phi, q, r), p => new(p.Phi, p.Q, p.R));

    public static Case Plain(Random random) => Draw(random, (phi, q, r) => new Parameters(phi, q, r), p => p);

    private static Case Draw<T>(Random random, Func<double, double, double, T> create, Func<T, Parameters> read)
    {
        var phi = random.OneOf(0.3, 0.7, 0.95, 1.02);
        var stateSpread = random.OneOf(0, 0.1, 0.5, 1);
        var noiseSpread = stateSpread < 0.5 ? 0.7 : random.OneOf(0, 0.3, 0.7);
        var unit = random.Unit();

        var series = new double[random.OneOf(20, 40, 60)];
        var state = random.Gauss();
        for (var t = 0; t < series.Length; t++)
        {
            state = phi * state + stateSpread * random.Gauss();
            series[t] = unit * (state + noiseSpread * random.Gauss());
        }

        var own = new OwnStateSpace(series, unit);
        T Update(Sums sums, T _)
        {
            var next = own.Mstep(sums);
            return create(next.Phi, next.Q, next.R);
        }

        var model = Model.Create((T p) => own.Estep(read(p)), Update).WithQ((sums, p) => own.Q(sums, read(p)));
        return new(
            Case.Table($"A series with unit {unit}, fitted from (0.7, unit², unit²/2)", [series]),
            new StateSpaceReference(series, unit),
            () => Answer.Of(model, model.Fit(create(0.7, unit * unit, unit * unit / 2)))
        );
    }

    /// <summary>The Kalman filter, and then the Rauch-Tung-Striebel smoother.</summary>
    private Expectation<Sums> Estep(Parameters p)
    {
        var means = new double[y.Length + 1];
        var variances = new double[y.Length + 1];
        variances[0] = unit * unit;
        double Predicted(int t) => p.Phi * p.Phi * variances[t - 1] + p.Q;

        var logLikelihood = 0.0;
        for (var t = 1; t <= y.Length; t++)
        {
            var total = Predicted(t) + p.R;
            var innovation = y[t - 1] - p.Phi * means[t - 1];
            logLikelihood -= (Math.Log(2 * Math.PI * total) + innovation * innovation / total) / 2;
            means[t] = p.Phi * means[t - 1] + Predicted(t) / total * innovation;
            variances[t] = Predicted(t) * p.R / total;
        }

        var sums = new Sums(0, 0, 0, 0);
        for (var t = y.Length; t >= 1; t--)
        {
            var predicted = Predicted(t);
            var gain = p.Phi * variances[t - 1] / predicted;
            means[t - 1] += gain * (means[t] - p.Phi * means[t - 1]);
            variances[t - 1] += gain * gain * (variances[t] - predicted);
            sums = new(
                sums.Earlier + means[t - 1] * means[t - 1] + variances[t - 1],
                sums.Cross + means[t] * means[t - 1] + gain * variances[t],
                sums.Later + means[t] * means[t] + variances[t],
                sums.Noise + Math.Pow(y[t - 1] - means[t], 2) + variances[t]
            );
        }
        return Expectation.Of(sums, logLikelihood);
    }

    private Parameters Mstep(Sums s)
    {
        var phi = s.Cross / s.Earlier;
        return new(phi, (s.Later - phi * s.Cross) / y.Length, s.Noise / y.Length);
    }

    private double Q(Sums s, Parameters p)
    {
        var shocks = s.Later - 2 * p.Phi * s.Cross + p.Phi * p.Phi * s.Earlier;
        return -(y.Length * (Math.Log(p.Q) + Math.Log(p.R)) + shocks / p.Q + s.Noise / p.R) / 2;
    }

    public sealed record Parameters(double Phi, double Q, double R);

    public sealed record MarkedParameters(double Phi, [Positive] double Q, [Positive] double R);

    /// <summary>The expected sums of xₜ₋₁², xₜxₜ₋₁, xₜ² and (yₜ − xₜ)².</summary>
    public sealed record Sums(double Earlier, double Cross, double Later, double Noise);
}
