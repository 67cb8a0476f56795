namespace EmFunctional.Models;

/// <summary>The E-step's sums over some series, in the smoother's own terms until the last is added.</summary>
/// <param name="p">The parameters.</param>
/// <param name="withStates">Whether any coefficient is estimated, so that sums of the states are needed.</param>
/// <param name="threads">The most threads to use.</param>
internal sealed class SeriesSums(StateSpaceParameters p, bool withStates, int threads)
{
    /// <summary>Roughly the operations that smoothing one step takes, for each squared state or column.</summary>
    public const double WorkPerEntry = 10;

    private readonly SmoothedSums ofMeans = new(p.States, p.Offset.Count, withStates);
    private readonly SmoothedSums ofCovariances = new(p.States, p.Offset.Count, withStates);

    private readonly FirstState? first = FirstState.Of(p);

    /// <summary>Σ r₀, Σ r₀r₀ᵀ and Σ N₀.</summary>
    private RealVector firstScores = new double[p.States];
    private RealMatrix firstSquares = 0 * p.Transition;
    private RealMatrix firstInformations = 0 * p.Transition;

    private RealVector inPredictors = new double[p.Beta?.AsSpan().Length ?? 0];
    private double steps;
    private int knownStarts;
    private double logLikelihood;
    private double rounding;

    /// <summary>Adds a series less what its predictors explain, or a part of that.</summary>
    public SeriesSums Add(PreparedSeries one, Series series)
    {
        using var pass = new SeriesPass(p, series, first);
        var (squares, firstScore, firstInformation) = Smooth(pass);
        inPredictors += PredictorEffects.Products(pass.Kalman, one.Predictors.Columns);

        if (pass.Diffuse is { } diffuse)
        {
            if (diffuse.Spreads.Length != one.Determined)
                throw new EmException(new EmError.Degenerate("The model has made some columns collinear."));

            // The uncertainty of the start adds to that of every disturbance.
            var ofStart = pass.NewSums(withStates);
            foreach (var spread in diffuse.Spreads)
                pass.SmoothEffectOf(spread, ofStart);
            ofCovariances.AddProducts(-1, ofStart);
        }
        else
        {
            knownStarts++;
            firstScores += firstScore;
            firstSquares += RealMatrix.Outer(firstScore, firstScore);
            firstInformations += firstInformation;
        }

        steps += series.Length;
        logLikelihood += pass.LogLikelihood(squares) + one.LogJacobian;
        rounding += RoundingOf(pass.Kalman, squares);
        return this;
    }

    public Expectation<StateSpaceStatistics> ToExpectation()
    {
        var (m, c) = (ofMeans, ofCovariances);
        var states = Equations.Beside(m.XX - c.XX, m.X);
        var inputs = Equations.Beside(states.Transpose(), [.. m.X, withStates ? steps : 0]);

        var statistics = new StateSpaceStatistics(
            WithThePast(Sums(Equation.State, inputs, m.RR, c.RR, Equations.Beside(m.RX - c.RX, m.R))),
            Sums(Equation.Observation, inputs, m.UU, c.UU, Equations.Beside(m.UX - c.UX, m.U)),
            Starts()
        )
        {
            InPredictors = inPredictors,
        };
        return Expectation.Of(statistics, logLikelihood, rounding);
    }

    /// <summary>
    /// Each innovation is the difference of a value and its prediction, and has the rounding of those.
    /// </summary>
    private static double RoundingOf(Kalman kalman, double squares)
    {
        var series = kalman.Series;
        var offset = kalman.System.Offset;
        var p = offset.Count;

        // The innovations' precisions are taken from a late step that has the column.
        double Standardised(int j)
        {
            var t = series.Length - 1;
            while (t > 0 && !series.Observed[t * p + j])
                t--;
            var precision = kalman.GainsAt(t)[^(p * p)..][j * p + j];
            return precision * series.Length * (series.MeanSquares[j] + offset[j] * offset[j]);
        }

        var ofInnovations = Math.Sqrt(Enumerable.Range(0, p).Sum(Standardised));
        return Formulas.Epsilon * (ofInnovations + squares + series.ObservedCount + Math.Abs(kalman.LogDeterminant));
    }

    /// <summary>Σ E e eᵀ = nΓ + Γ Σ (r rᵀ − N) Γ.</summary>
    private static RealMatrix ExpectedSquares(double count, RealMatrix covariance, RealMatrix excess) =>
        Semidefinite.Symmetric(count * covariance + covariance * excess * covariance);

    private EquationSums Sums(
        Equation equation,
        RealMatrix inputs,
        RealMatrix squares,
        RealMatrix information,
        RealMatrix inCoefficients
    )
    {
        var covariance = p.CovarianceOf(equation);
        var expected = ExpectedSquares(steps, covariance, squares - information);
        var moments = new ResidualMoments(
            steps,
            p.Coefficients(equation),
            inputs,
            covariance * inCoefficients,
            expected
        );
        return new(moments, squares, information, inCoefficients);
    }

    /// <summary>A stationary first state is made of all the earlier disturbances, which so add to the score.</summary>
    private EquationSums WithThePast(EquationSums sums)
    {
        if (!p.StartsStationary)
            return sums;

        var squares = first!.ThroughThePast(firstSquares);
        var information = first.ThroughThePast(firstInformations);
        var inTransition = (squares - information) * p.Transition * first.Covariance;
        return new(
            sums.Moments,
            sums.Squares + squares,
            sums.Information + information,
            sums.InCoefficients + Equations.Beside(inTransition, new double[p.States])
        );
    }

    private ResidualMoments Starts()
    {
        var k = p.States;
        var covariance = first?.Covariance ?? 0 * p.Transition;
        var mean = first?.Mean ?? new double[k];
        return new(
            knownStarts,
            RealMatrix.Of(k, 1, mean.AsSpan()),
            RealMatrix.Of(1, 1, [knownStarts]),
            RealMatrix.Of(k, 1, (covariance * firstScores).AsSpan()),
            ExpectedSquares(knownStarts, covariance, firstSquares - firstInformations)
        );
    }

    /// <summary>
    /// The values and the covariances share only the gains, so where gaps make both long they go side by side.
    /// </summary>
    private (double Squares, RealVector FirstScore, RealMatrix FirstInformation) Smooth(SeriesPass pass)
    {
        (double Squares, RealVector FirstScore) values = default;
        RealMatrix? information = null;
        Action[] parts =
        [
            () => values = pass.SmoothValues(ofMeans),
            () => information = pass.Kalman.SmoothCovariances(ofCovariances, stateCovariances: []),
        ];
        int Run(int from, int to)
        {
            Array.ForEach(parts[from..to], part => part());
            return to - from;
        }

        var work = WorkPerEntry * pass.Kalman.Stretches * Math.Pow(p.States + p.Offset.Count, 2);
        Chunks.Fold(parts.Length, work, Run, (a, b) => a + b, threads);
        return (values.Squares, values.FirstScore!, information!);
    }
}
