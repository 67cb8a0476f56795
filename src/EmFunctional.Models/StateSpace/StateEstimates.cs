namespace EmFunctional.Models;

/// <summary>Builds a <see cref="StateSpacePrediction"/>, by filtering or by smoothing.</summary>
internal sealed class StateEstimates
{
    /// <summary>
    /// A direction with no information leaves rounding of up to this share in a variance that it spares.
    /// </summary>
    private const double NegligibleShare = 1e-12;

    private readonly StateSpaceParameters p;
    private readonly int k;
    private readonly int steps;

    /// <summary>[I; C], whose rows give the states and then the signals.</summary>
    private readonly RealVector[] outputs;

    /// <summary>For each step and output: its mean, its variance, and how far unknown directions move it.</summary>
    private readonly double[] means;
    private readonly double[] variances;
    private readonly double[] unknown;

    private StateEstimates(StateSpaceParameters p, int steps)
    {
        this.p = p;
        this.steps = steps;
        k = p.States;
        outputs = [.. Rows(RealMatrix.Identity(k)), .. Rows(p.Observation)];
        means = new double[checked(steps * outputs.Length)];
        variances = new double[means.Length];
        unknown = new double[means.Length];
    }

    /// <summary>Each step given all the values.</summary>
    public static StateSpacePrediction Smoothed(StateSpaceParameters p, Series series)
    {
        var k = p.States;
        var estimates = new StateEstimates(p, series.Length);
        using var pass = new SeriesPass(p, series, FirstState.Of(p));
        var unused = pass.NewSums(withStates: true);

        var covariances = new double[checked(series.Length * k * k)];
        pass.Kalman.SmoothCovariances(unused, covariances);
        pass.SmoothValues(unused);
        for (var t = 0; t < series.Length; t++)
            estimates.Set(t, pass.Kalman.State(t), RealMatrix.Of(k, k, covariances.AsSpan(t * k * k, k * k)));

        void AddEffects(RealVector[] directions, double[] target)
        {
            foreach (var direction in directions)
            {
                pass.SmoothEffectOf(direction, unused);
                for (var t = 0; t < pass.Reach; t++)
                    estimates.AddSquares(target, t, pass.Kalman.State(t));
            }
        }

        AddEffects(pass.Diffuse?.Spreads ?? [], estimates.variances);
        AddEffects(pass.Diffuse?.Unknown ?? [], estimates.unknown);
        return estimates.ToPrediction();
    }

    /// <summary>
    /// Each step given the values up to it. With G = P CᵀF⁻¹ and J = I − GC, the state has the mean a + Gv and the
    /// covariance J P Jᵀ + G R Gᵀ. A diffuse start δ adds JΦδ, and is estimated anew at each step.
    /// </summary>
    public static StateSpacePrediction Filtered(StateSpaceParameters p, Series series) =>
        Forward(p, series, seesStep: true);

    /// <summary>Each step given the values before it, which is the same with G = 0.</summary>
    public static StateSpacePrediction Predicted(StateSpaceParameters p, Series series) =>
        Forward(p, series, seesStep: false);

    private static StateSpacePrediction Forward(StateSpaceParameters p, Series series, bool seesStep)
    {
        var (k, columns) = (p.States, p.Offset.Count);
        var estimates = new StateEstimates(p, series.Length);
        using var pass = new SeriesPass(p, series, FirstState.Of(p));
        pass.Kalman.Filter(pass.First, series.Length, onData: true, withStates: true);

        var c = p.Observation;
        var transposed = c.Transpose();
        var identity = RealMatrix.Identity(k);
        var phi = identity;
        var information = 0 * identity;
        var score = 0 * pass.First;
        for (var t = 0; t < series.Length; t++)
        {
            var gains = pass.Kalman.GainsAt(t);
            var covariance = RealMatrix.Of(k, k, gains[..(k * k)]);
            var weights = transposed * RealMatrix.Of(columns, columns, gains[^(columns * columns)..]);
            var weightedInnovation = transposed * pass.Kalman.Residual(t);

            var seen = seesStep ? covariance : 0 * covariance;
            var g = seen * weights;
            var j = identity - g * c;
            var mean = pass.Kalman.State(t) + seen * weightedInnovation;
            var filtered = j * covariance * j.Transpose() + g * p.NoiseCovariance * g.Transpose();
            if (t >= pass.Reach)
            {
                estimates.Set(t, mean, filtered);
                continue;
            }

            var before = (information, score);
            information += phi.Transpose() * weights * c * phi;
            score += phi.Transpose() * weightedInnovation;
            var known = seesStep ? (information, score) : before;
            estimates.Set(t, mean, filtered, effect: j * phi, new DiffuseStart(known.information), known.score);
            phi = RealMatrix.Of(k, k, gains.Slice(k * k, k * k)) * phi;
        }
        return estimates.ToPrediction();
    }

    private static IEnumerable<RealVector> Rows(RealMatrix matrix) =>
        Enumerable.Range(0, matrix.RowCount).Select(matrix.Row);

    private void Set(int t, RealVector mean, RealMatrix covariance)
    {
        for (var i = 0; i < outputs.Length; i++)
        {
            means[t * outputs.Length + i] = outputs[i].Dot(mean) + (i < k ? 0 : p.Offset[i - k]);
            variances[t * outputs.Length + i] = Math.Max(outputs[i].Dot(covariance * outputs[i]), 0);
        }
    }

    private void Set(
        int t,
        RealVector mean,
        RealMatrix covariance,
        RealMatrix effect,
        DiffuseStart start,
        RealVector score
    )
    {
        Set(t, mean + effect * start.Mean(score), covariance);
        foreach (var spread in start.Spreads)
            AddSquares(variances, t, effect * spread);
        foreach (var direction in start.Unknown)
            AddSquares(unknown, t, effect * direction);
    }

    private void AddSquares(double[] target, int t, RealVector state)
    {
        for (var i = 0; i < outputs.Length; i++)
            target[t * outputs.Length + i] += Math.Pow(outputs[i].Dot(state), 2);
    }

    private StateSpacePrediction ToPrediction()
    {
        for (var i = 0; i < means.Length; i++)
        {
            if (!double.IsFinite(means[i] + variances[i]))
                throw new EmException(new EmError.NonFinite($"The states overflow by step {i / outputs.Length + 1}."));

            if (unknown[i] > NegligibleShare * variances[i])
            {
                means[i] = double.NaN;
                variances[i] = double.PositiveInfinity;
            }
        }

        var allMeans = RealMatrix.Of(steps, outputs.Length, means);
        var allVariances = RealMatrix.Of(steps, outputs.Length, variances);
        return new(allMeans[.., ..k], allVariances[.., ..k], allMeans[.., k..], allVariances[.., k..]);
    }
}
