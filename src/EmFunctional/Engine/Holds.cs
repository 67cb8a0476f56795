namespace EmFunctional;

/// <summary>The parameters that a model holds fixed, with their values where those were given.</summary>
internal sealed record Holds(ValueList<string> Selectors, ValueList<RealVector> Values)
{
    public static readonly Holds None = new([], []);

    public bool IsEmpty => Selectors.Count == 0;

    public Holds Add(string selector, RealVector values) => new([.. Selectors, selector], [.. Values, values]);

    public override string ToString() => Text.Words(Selectors);

    /// <summary>Puts the given values into a start.</summary>
    public Either<EmError, TParams> Impose<TParams, TStats>(Model<TParams, TStats> model, TParams start)
    {
        if (IsEmpty)
            return start;
        var blocks = model.Coordinates.Blocks(start);
        if (blocks.Unknown(Selectors) is { } unknown)
            return unknown;
        var wanted = blocks.Values().ToArray();
        foreach (
            var (selector, values) in Selectors
                .Select((selector, i) => (selector, Values[i]))
                .Where(hold => hold.Item2.Count > 0)
        )
        {
            var covered = blocks.Selected([selector]);
            var targets = Enumerable.Range(0, wanted.Length).Where(i => covered[i]).ToArray();
            if (values.Count != 1 && values.Count != targets.Length)
                return new EmError.InvalidParameters(
                    $"{selector} selects {targets.Length} values, but {values.Count} were given to hold."
                );
            for (var t = 0; t < targets.Length; t++)
                wanted[targets[t]] = values[values.Count == 1 ? 0 : t];
        }
        return Overwrite(model.Coordinates, start, wanted, blocks.Selected(Selectors))
            .MapLeft(error => (EmError)new EmError.InvalidParameters($"The held values are not valid. {error}"));
    }

    /// <summary>Why an estimate cannot be this model's, if it does not have the held values.</summary>
    public EmError? Mismatch<TParams, TStats>(Model<TParams, TStats> model, TParams estimate)
    {
        if (IsEmpty)
            return null;
        if (!Impose(model, estimate).TryGet(out var held, out var error))
            return error;
        var (given, wanted) = (model.Coordinates.Values(estimate), model.Coordinates.Values(held));
        var covered = model.Coordinates.Blocks(estimate).Selected(Selectors);
        return model
            .Coordinates.Names(estimate)
            .Select(
                (name, i) =>
                    !covered[i] || Math.Abs(given[i] - wanted[i]) <= 1e-9 * Math.Abs(wanted[i])
                        ? null
                        : new EmError.InvalidParameters(
                            $"The model holds {name} at {Text.Number(wanted[i])}, but the fit has {Text.Number(given[i])}, so it is a fit of another model."
                        )
            )
            .FirstOrDefault(fault => fault is not null);
    }

    /// <summary>Copies the marked values into the parameters. The rest of a simplex shares what is left in its old proportions.</summary>
    public static Either<EmError, TParams> Overwrite<TParams>(
        Coordinates<TParams> coordinates,
        TParams parameters,
        ReadOnlySpan<double> wanted,
        bool[] marked
    )
    {
        var blocks = coordinates.Blocks(parameters);
        var values = blocks.Values().ToArray();
        for (var i = 0; i < values.Length; i++)
            if (marked[i])
                values[i] = wanted[i];
        for (var (b, offset) = (0, 0); b < blocks.Count; offset += blocks[b++].Values.Count)
        {
            var entries = Enumerable.Range(offset, blocks[b].Values.Count).ToLookup(i => marked[i]);
            if (blocks[b].Constraint != Constraint.Simplex || !entries[true].Any())
                continue;
            var (left, total) = (
                Math.Max(0, 1 - entries[true].Sum(i => values[i])),
                entries[false].Sum(i => values[i])
            );
            foreach (var i in entries[false])
                values[i] = total > 0 ? left * values[i] / total : left / entries[false].Count();
        }
        return coordinates.FromValues(parameters, blocks, values);
    }
}
