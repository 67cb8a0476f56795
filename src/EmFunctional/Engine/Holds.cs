namespace EmFunctional;

/// <summary>The parameters that a model holds fixed, with their values where those were given.</summary>
/// <param name="Selectors">The name or prefix of each hold.</param>
/// <param name="Values">For each hold, one value for all, one value each, or none to keep the start's.</param>
internal sealed record Holds(ValueList<string> Selectors, ValueList<RealVector> Values)
{
    public static readonly Holds None = new([], []);

    /// <summary>A held value may differ by this share, since a simplex is rescaled to sum to one.</summary>
    private const double SameValue = 1e-9;

    public bool IsEmpty => Selectors.Count == 0;

    public Holds Add(string selector, RealVector values) => new([.. Selectors, selector], [.. Values, values]);

    public override string ToString() => Text.Words(Selectors);

    /// <summary>A copy of a start, with the given values put into it.</summary>
    public Either<EmError, TParams> Impose<TParams, TStats>(Model<TParams, TStats> model, TParams start)
    {
        start = Contents<TParams>.Copy(start);
        if (IsEmpty)
            return start;

        var blocks = model.Coordinates.Blocks(start);
        if (blocks.Unknown(Selectors) is { } unknown)
            return unknown;

        var wanted = blocks.Values().ToArray();
        for (var hold = 0; hold < Selectors.Count; hold++)
        {
            if (Assign(Values[hold], Selectors[hold], blocks, wanted) is { } wrongCount)
                return wrongCount;
        }

        var imposed = Overwrite(model.Coordinates, start, wanted, blocks.Selected(Selectors));
        if (model.Coordinates.HasTies && imposed.Exists(tied => IsOverruled(model.Coordinates.Blocks(tied), wanted)))
            return new EmError.InvalidParameters(
                $"Of {this}, a value is both held and tied to another. Hold that other."
            );

        return imposed.MapLeft<EmError>(error => new EmError.InvalidParameters(
            $"The held values are not valid. {error}"
        ));
    }

    /// <summary>Whether a value that a hold gives has become another.</summary>
    private bool IsOverruled(IReadOnlyList<Block> blocks, double[] wanted)
    {
        var values = blocks.Values();
        var given = blocks.Selected(Selectors.Where((_, hold) => Values[hold].Count > 0));
        return given.IndicesOfTrue().Any(i => Math.Abs(values[i] - wanted[i]) > SameValue * Math.Abs(wanted[i]));
    }

    /// <summary>Why an estimate cannot be this model's, if it does not have the held values.</summary>
    public EmError? Mismatch<TParams, TStats>(Model<TParams, TStats> model, TParams estimate)
    {
        if (IsEmpty)
            return null;
        if (!Impose(model, estimate).TryGet(out var imposed, out var error))
            return error;

        var given = model.Coordinates.Values(estimate);
        var wanted = model.Coordinates.Values(imposed);
        foreach (var index in model.Coordinates.Blocks(estimate).Selected(Selectors).IndicesOfTrue())
        {
            if (Math.Abs(given[index] - wanted[index]) <= SameValue * Math.Abs(wanted[index]))
                continue;

            var name = model.Coordinates.Names(estimate)[index];
            return new EmError.InvalidParameters(
                $"The model holds {name} at {Text.Number(wanted[index])}, but the fit has {Text.Number(given[index])}, "
                    + "so it is a fit of another model."
            );
        }
        return null;
    }

    /// <summary>Copies the marked values into the parameters, and keeps the sum of each simplex at one.</summary>
    public static Either<EmError, TParams> Overwrite<TParams>(
        Coordinates<TParams> coordinates,
        TParams parameters,
        ReadOnlySpan<double> wanted,
        bool[] marked
    )
    {
        var blocks = coordinates.Blocks(parameters);
        var values = blocks.Values().ToArray();
        foreach (var index in marked.IndicesOfTrue())
            values[index] = wanted[index];

        foreach (var (block, place) in blocks.WithPlaces())
        {
            if (block.Constraint == Constraint.Simplex && marked.AsSpan(place).Contains(true))
                ShareOutTheRest(values.AsSpan(place), marked.AsSpan(place));
        }
        return coordinates.FromValues(parameters, blocks, values);
    }

    private static EmError.InvalidParameters? Assign(
        RealVector given,
        string selector,
        IReadOnlyList<Block> blocks,
        double[] values
    )
    {
        if (given.Count == 0)
            return null;

        int[] targets = [.. blocks.Selected([selector]).IndicesOfTrue()];
        if (given.Count != 1 && given.Count != targets.Length)
            return new($"{selector} selects {targets.Length} values, but {given.Count} were given to hold.");

        for (var i = 0; i < targets.Length; i++)
            values[targets[i]] = given.Count == 1 ? given[0] : given[i];
        return null;
    }

    /// <summary>The probabilities that are not marked share what is left, in their old proportions.</summary>
    private static void ShareOutTheRest(Span<double> probabilities, ReadOnlySpan<bool> marked)
    {
        var markedTotal = 0.0;
        var restTotal = 0.0;
        for (var i = 0; i < probabilities.Length; i++)
        {
            if (marked[i])
                markedTotal += probabilities[i];
            else
                restTotal += probabilities[i];
        }

        var left = Math.Max(0, 1 - markedTotal);
        for (var i = 0; i < probabilities.Length; i++)
        {
            if (!marked[i])
                probabilities[i] = restTotal > 0 ? left * probabilities[i] / restTotal : left / marked.Count(false);
        }
    }
}
