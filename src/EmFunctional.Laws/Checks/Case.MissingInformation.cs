namespace EmFunctional;

// The missing data's density is proportional to exp Q. So the derivatives of the E-step's mean score are the cumulants
// of that score, at any parameters and with no need of a maximum. Completions and tempering are checked by this.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Finite differences move a variance by less than this share of itself.</summary>
    private const double RelativeVarianceError = 1e-2;

    /// <summary>
    /// Where next to nothing is missing, they move it by less than this share of the complete information.
    /// </summary>
    private const double AbsoluteVarianceError = 1e-3;

    /// <summary>The weights of one row's completions may miss one by this much, as a quadrature rule's may.</summary>
    private const double TotalWeightError = 1e-6;

    /// <summary>The power at which tempering is tested, well away from both 0 and 1.</summary>
    private const double TestedPower = 0.5;

    /// <summary>The distribution that the exact E-step implies for the complete-data score along a direction.</summary>
    private ScoreDistribution ScoreAlong(Direction<TParams> direction, TStats exact)
    {
        double Score(TStats statistics) => direction.Slope(QOf(statistics));

        var means = direction.Around(parameters => Score(StatisticsAt(parameters)));
        var h = direction.Length;
        var wide = (means.Up - means.Down) / (2 * h);
        var narrow = (means.HalfUp - means.HalfDown) / h;

        // A central difference over h is κ₂ + κ₄h² / 6, so two of them give both cumulants.
        return new(
            direction,
            Score(exact),
            Variance: (4 * narrow - wide) / 3,
            FourthCumulant: 8 * (wide - narrow) / (h * h)
        );
    }

    /// <summary>A supplied matrix gives the score the variance that the E-step does.</summary>
    private Finding MissingInformation()
    {
        var point = PlausiblePoint();
        var exact = StatisticsAt(point);
        var matrix = model.Pieces.MissingInformation!(point);

        foreach (var direction in DirectionsAt(point, QOf(exact)))
        {
            var law = ScoreAlong(direction, exact);
            var claimed = direction.Tangent.Dot(matrix * direction.Tangent);
            if (Math.Abs(claimed - law.Variance) <= law.VarianceAllowance)
                continue;

            const string Cause = "It is not the variance of Q's gradient over the missing data, given the observed.";
            var what =
                $"In {direction.Name}, the supplied missing information is {Roughly(claimed)}, "
                + $"but the E-step implies {Roughly(law.Variance)}.";
            return new Finding.Broken(what, point, Cause, ModelPart.MissingInformation, ModelPart.Estep, ModelPart.Q);
        }
        return Finding.Fine;
    }

    /// <summary>The completions give the score the mean and the variance that the E-step does.</summary>
    private Finding Completions()
    {
        var point = PlausiblePoint();
        var rows = model.Pieces.Completions!(point).ToArray();
        var totals = rows.Select(row => row.Value.Sum(completion => completion.Weight));
        if (totals.Where(total => !(Math.Abs(total - 1) <= TotalWeightError)).Take(1).ToArray() is [var wrong])
        {
            var what = $"The probabilities of one row's completions add up to {Number(wrong)}.";
            return new Finding.Broken(what, point, "They are not normalised.", ModelPart.Completions);
        }

        var exact = StatisticsAt(point);
        var laws = DirectionsAt(point, QOf(exact)).Select(direction => ScoreAlong(direction, exact));
        return Finding.First(laws.Select(law => CompareCompletions(law, rows, point)));
    }

    private Finding CompareCompletions(
        ScoreDistribution law,
        Weighted<ValueList<Weighted<TStats>>>[] rows,
        TParams point
    )
    {
        const string Cause = "The completions have other values or probabilities than the E-step takes its mean over.";
        ModelPart[] suspects = [ModelPart.Completions, ModelPart.Estep, ModelPart.Q];

        var direction = law.Direction;
        var (mean, variance) = MomentsOfScore(rows, direction);
        if (!(Math.Abs(variance - law.Variance) <= law.VarianceAllowance))
        {
            var wrongVariance =
                $"In {direction.Name}, the completions give Q's slope the variance {Roughly(variance)}, "
                + $"but the missing information is {Roughly(law.Variance)}.";
            return new Finding.Broken(wrongVariance, point, Cause, suspects);
        }
        if (Math.Abs(mean - law.Mean) <= SlopeAllowance * direction.SlopeScale)
            return Finding.Fine;

        // Rows with nothing missing may have been left out. That shifts the mean, but not the rate at which it changes.
        var means = direction.Around(parameters =>
            MomentsOfScore(model.Pieces.Completions!(parameters), direction).Mean
        );
        if (Math.Abs(means.Derivative(value => value) - law.Variance) <= law.VarianceAllowance)
            return Finding.Fine;

        var wrongMean =
            $"In {direction.Name}, the completions give Q's slope the mean {Roughly(mean)}, "
            + $"but the E-step gives {Roughly(law.Mean)}.";
        return new Finding.Broken(wrongMean, point, Cause, suspects);
    }

    /// <summary>The rows are independent, so both the means and the variances add.</summary>
    private (double Mean, double Variance) MomentsOfScore(
        IEnumerable<Weighted<ValueList<Weighted<TStats>>>> rows,
        Direction<TParams> direction
    )
    {
        var mean = 0.0;
        var variance = 0.0;
        foreach (var (completions, weight) in rows)
        {
            Weighted<double>[] scores =
            [
                .. completions
                    .Where(one => one.Weight != 0)
                    .Select(one => Weighted.Of(direction.Slope(QOf(one.Value)), one.Weight)),
            ];
            var meanOfRow = scores.Sum(score => score.Weight * score.Value);
            mean += weight * meanOfRow;
            variance += weight * scores.Sum(score => score.Weight * Math.Pow(score.Value - meanOfRow, 2));
        }
        return (mean, variance);
    }

    /// <summary>
    /// At the power one, tempering is the E-step. At a power β, the derivative of the mean score along a in the
    /// direction b is β times the covariance of the two scores, and so is the same with a and b exchanged.
    /// </summary>
    private Finding Tempering()
    {
        const string Cause =
            "Every factor of the complete-data density takes the power, weights too, and is then normalised.";

        var tempered = model.Pieces.Tempered!;
        var start = NewStart();
        var exact = Route.Of(model, start);
        var untempered = new Route(model, new(tempered(start, 1), LogLikelihood: null));
        var atOne = CompareRoutes(
            "The statistics at the power one",
            exact,
            untempered,
            start,
            Cause,
            ModelPart.Tempering,
            ModelPart.Estep
        );
        if (atOne is not Finding.Held || model.Lacks("Tempering", Piece.Q, Piece.Coordinates) is not null)
            return atOne;

        var point = PlausiblePoint();
        var statistics = StatisticsAt(point);
        var directions = DirectionsAt(point, QOf(statistics));
        if (
            Snapshot.Numbers(tempered(point, TestedPower)) == Snapshot.Numbers(statistics)
            && directions.Any(IsNotNormal)
        )
            return new Finding.Broken("The tempered E-step ignores its power.", point, Cause, ModelPart.Tempering);

        var moved = Array.ConvertAll(directions, direction =>
            direction.Around(parameters => tempered(parameters, TestedPower))
        );
        double Response(int of, int to) => moved[to].Derivative(near => directions[of].Slope(QOf(near)));

        foreach (var (a, b) in LowerTriangle.Entries(directions.Length))
        {
            var scale = directions[a].SlopeScale * directions[b].SlopeScale;
            var allowance = RelativeVarianceError * Math.Abs(Response(a, b)) + AbsoluteVarianceError * scale;
            if (Math.Abs(Response(a, b) - Response(b, a)) <= allowance)
                continue;

            var what =
                $"At the power {Number(TestedPower)}, Q's slope in {directions[a].Name} changes with "
                + $"{directions[b].Name} at the rate {Roughly(Response(a, b))}, "
                + $"but the other way round at {Roughly(Response(b, a))}.";
            return new Finding.Broken(what, point, Cause, ModelPart.Tempering, ModelPart.Q);
        }
        return Finding.Fine;

        // Tempering leaves the mean of a normal distribution where it is, so there the power may rightly be unused.
        bool IsNotNormal(Direction<TParams> direction) =>
            Math.Abs(ScoreAlong(direction, statistics).FourthCumulant)
            > AbsoluteVarianceError * Math.Pow(direction.CompleteInformation, 2);
    }

    /// <summary>
    /// The cumulants of the complete-data score along a direction. Its variance is the missing information.
    /// </summary>
    private sealed record ScoreDistribution(
        Direction<TParams> Direction,
        double Mean,
        double Variance,
        double FourthCumulant
    )
    {
        /// <summary>The variance of (S − mean)², from which the error of a sample variance follows.</summary>
        public double VarianceOfSquare => Math.Abs(FourthCumulant) + 2 * Variance * Variance;

        public double VarianceAllowance =>
            RelativeVarianceError * Math.Abs(Variance) + AbsoluteVarianceError * Direction.CompleteInformation;
    }
}
