namespace EmFunctional;

/// <summary>Checks and resamples the weights of rows, and the counts of a table's cells.</summary>
public static class RowWeights
{
    /// <summary>Fractions that total less than this are shares, however they were rounded.</summary>
    private const double LeastTotal = 2;

    /// <summary>Fractions that average less than this are no counts either: a histogram's densities, say.</summary>
    private const double LeastAverage = 0.25;

    /// <summary>Percentages that were rounded to one decimal total 100 to within about this.</summary>
    private const double RoundingOfPercentages = 0.25;

    /// <summary>
    /// A warning of <see cref="WarningKind.Weights"/> if the counts of a table's cells are plainly shares, densities or
    /// percentages, and otherwise none. Whole numbers are always taken for counts.
    /// </summary>
    public static ValueList<Warning> Warnings(IEnumerable<double>? weights)
    {
        var total = 0.0;
        var rows = 0L;
        var areWhole = true;
        foreach (var weight in (weights ?? []).Where(weight => weight > 0))
        {
            total += weight;
            rows++;
            areWhole &= double.IsInteger(weight);
        }

        // A hundred weights that total 100 were scaled to average one, and do count the rows.
        var arePercentages = Math.Abs(total - 100) <= RoundingOfPercentages && rows != 100;
        var areShares = total < Math.Max(LeastTotal, LeastAverage * rows);
        if (areWhole || !(areShares || arePercentages))
            return [];

        var message =
            Invariant($"These {rows} counts total {total:G6}, as shares do. ")
            + "They do not give the size of the sample, on which standard errors and tests depend.";
        return
        [
            new Warning(WarningKind.Weights, message).WithRemedies(new Remedy("multiply shares by the sample size")),
        ];
    }

    /// <summary>
    /// The weights, or ones when there are none. Fails for no rows, a wrong length, a negative or non-finite weight, or
    /// all zeros.
    /// </summary>
    public static Either<EmError, RealVector> Check(IEnumerable<double>? weights, int rows)
    {
        if (rows == 0)
            return new EmError.InvalidData("There are no rows to fit.");

        var values = weights switch
        {
            null => RealVector.Generate(rows, _ => 1),
            RealVector immutable => immutable,
            _ => weights.ToRealVector(),
        };
        if (values.Count != rows)
            return new EmError.InvalidData($"There are {rows} rows but {values.Count} weights.");
        for (var i = 0; i < rows; i++)
        {
            if (Check(values[i], i).Failure() is { } error)
                return error;
        }
        return values.Any(weight => weight > 0)
            ? values
            : new EmError.InvalidData("Every weight is zero, so there is nothing to fit.");
    }

    /// <summary>
    /// The weights of a bootstrap sample. Counts get as many draws as they total, each in proportion to them. Under
    /// sampling weights every row is as likely to be drawn, and brings its weight.
    /// </summary>
    public static Either<EmError, RealVector> Resample(
        RealVector weights,
        Seed seed,
        WeightKind kind = WeightKind.Counts
    )
    {
        if (kind == WeightKind.Sampling)
        {
            var once = RealVector.Generate(weights.Count, i => weights[i] > 0 ? 1 : 0);
            return Resample(once, seed).Map(times => RealVector.Generate(times.Count, i => times[i] * weights[i]));
        }

        var total = Math.Round(weights.Sum());
        if (total >= 2)
            return Draw.Multinomial(seed.CreateRandom(), total, weights);
        return new EmError.InvalidData("There are fewer than two rows, so there is nothing to resample.");
    }

    /// <summary>One weight, in a row that is numbered from 0.</summary>
    internal static Either<EmError, double> Check(double weight, int row)
    {
        if (weight >= 0 && double.IsFinite(weight))
            return weight;

        var shown = double.IsNaN(weight) ? "missing" : Text.Number(weight);
        return EmError.InvalidData.InRow("The weight", row + 1, $"is {shown}; it must be finite and not negative.");
    }
}
