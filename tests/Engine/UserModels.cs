using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>Models written as a user would, with raw sums, whose maxima can lie on a boundary or at infinity.</summary>
public static class UserModels
{
    public static readonly double[] SchoolEffects = [28, 8, -3, 7, -1, 1, 18, 12];
    public static readonly double[] SchoolErrors = [15, 10, 16, 11, 9, 11, 10, 18];

    /// <summary>x₀ ~ N(0, 1), xₜ = φxₜ₋₁ + N(0, q) and yₜ = xₜ + N(0, r), with q and r as plain numbers.</summary>
    public static Model<Autoregression, SmoothedSums> StateSpace(double[] y, bool withQ = true)
    {
        var n = y.Length;
        var model = Model.Create((Autoregression p) => Smooth(y, p), Mstep);
        return withQ ? model.WithQ(Q) : model;

        Autoregression Mstep(SmoothedSums s, Autoregression _)
        {
            var phi = s.Cross / s.Earlier;
            return new(phi, (s.Later - phi * s.Cross) / n, s.Residual / n);
        }

        double Q(SmoothedSums s, Autoregression p)
        {
            var innovations = s.Later - 2 * p.Phi * s.Cross + p.Phi * p.Phi * s.Earlier;
            return -0.5 * (n * Log(p.Q) + innovations / p.Q + n * Log(p.R) + s.Residual / p.R);
        }
    }

    /// <summary>The same with q and r declared positive.</summary>
    public static Model<Autoregression, SmoothedSums> WithPositiveVariances(
        this Model<Autoregression, SmoothedSums> model
    ) =>
        model.WithCoordinates(
            Coordinates.Create<Autoregression>(
                p =>
                    [
                        Block.Of("phi", p.Phi),
                        Block.Of("q", p.Q, Constraint.Positive),
                        Block.Of("r", p.R, Constraint.Positive),
                    ],
                (_, blocks) => new(blocks[0].As<double>(), blocks[1].As<double>(), blocks[2].As<double>())
            )
        );

    /// <summary>yᵢ ~ N(θᵢ, σᵢ²) with θᵢ ~ N(μ, τ²), where the statistics are Σθ and Σθ².</summary>
    public static Model<Population, (double Sum, double Squares)> EightSchools(double origin = 0, double unit = 1)
    {
        var schools = SchoolEffects.Zip(SchoolErrors, (y, sigma) =>
            (Y: origin + unit * y, Variance: Pow(unit * sigma, 2))
        );
        var n = SchoolEffects.Length;
        return Model
            .FromRows<(double Y, double Variance), Population, (double Sum, double Squares)>(schools, Estep, Mstep)
            .WithQ(Q);

        static Expectation<(double, double)> Estep((double Y, double Variance) school, Population p)
        {
            var shrinkage = p.Tau2 / (p.Tau2 + school.Variance);
            var mean = p.Mu + shrinkage * (school.Y - p.Mu);
            var logLikelihood = Normal.PDFLn(p.Mu, Sqrt(p.Tau2 + school.Variance), school.Y);
            return Expectation.Of((mean, mean * mean + shrinkage * school.Variance), logLikelihood);
        }

        Population Mstep((double Sum, double Squares) s, Population _) =>
            new(s.Sum / n, s.Squares / n - Pow(s.Sum / n, 2));

        double Q((double Sum, double Squares) s, Population p) =>
            -0.5 * (n * Log(p.Tau2) + (s.Squares - 2 * p.Mu * s.Sum + n * p.Mu * p.Mu) / p.Tau2);
    }

    /// <summary>Probit regression on one predictor, where the missing data are the latent normal responses.</summary>
    public static Model<Line, (double Sum, double Cross)> Probit(double[] x, bool[] y)
    {
        var mean = x.Average();
        var squares = x.Sum(value => Pow(value - mean, 2));
        return Model.FromRows<(double X, bool Y), Line, (double Sum, double Cross)>(
            x.Zip(y, (a, b) => (a, b)),
            Estep,
            Mstep
        );

        Expectation<(double, double)> Estep((double X, bool Y) row, Line p)
        {
            var sign = row.Y ? 1 : -1;
            var eta = p.Intercept + p.Slope * row.X;
            var probability = Normal.CDF(0, 1, sign * eta);
            var latent = eta + sign * Normal.PDF(0, 1, eta) / probability;
            return Expectation.Of((latent, latent * (row.X - mean)), Log(probability));
        }

        Line Mstep((double Sum, double Cross) s, Line _)
        {
            var slope = s.Cross / squares;
            return new(s.Sum / x.Length - slope * mean, slope);
        }
    }

    /// <summary>The Kalman filter and the Rauch-Tung-Striebel smoother.</summary>
    private static Expectation<SmoothedSums> Smooth(double[] y, Autoregression p)
    {
        var n = y.Length;
        var means = new double[n + 1];
        var variances = new double[n + 1];
        variances[0] = 1;

        var logLikelihood = 0.0;
        for (var t = 1; t <= n; t++)
        {
            var predicted = p.Phi * p.Phi * variances[t - 1] + p.Q;
            var error = y[t - 1] - p.Phi * means[t - 1];
            logLikelihood -= 0.5 * (Log(2 * PI * (predicted + p.R)) + error * error / (predicted + p.R));
            means[t] = p.Phi * means[t - 1] + predicted / (predicted + p.R) * error;
            variances[t] = predicted * p.R / (predicted + p.R);
        }

        var sums = new SmoothedSums(0, 0, 0, 0);
        for (var t = n; t >= 1; t--)
        {
            var predicted = p.Phi * p.Phi * variances[t - 1] + p.Q;
            var gain = p.Phi * variances[t - 1] / predicted;
            means[t - 1] += gain * (means[t] - p.Phi * means[t - 1]);
            variances[t - 1] += gain * gain * (variances[t] - predicted);
            sums = new(
                Earlier: sums.Earlier + means[t - 1] * means[t - 1] + variances[t - 1],
                Cross: sums.Cross + means[t] * means[t - 1] + gain * variances[t],
                Later: sums.Later + means[t] * means[t] + variances[t],
                Residual: sums.Residual + Pow(y[t - 1] - means[t], 2) + variances[t]
            );
        }
        return Expectation.Of(sums, logLikelihood);
    }

    public sealed record Autoregression(double Phi, double Q, double R);

    /// <summary>The expectations of Σxₜ₋₁², Σxₜxₜ₋₁, Σxₜ² and Σ(yₜ − xₜ)².</summary>
    public sealed record SmoothedSums(double Earlier, double Cross, double Later, double Residual);

    public sealed record Population(double Mu, [Positive] double Tau2);

    public sealed record Line(double Intercept, double Slope);
}
