namespace EmFunctional;

/// <summary>
/// Turns extrapolated values into parameters. Accelerators extrapolate the values themselves, not their logs, because
/// EM is closest to linear in those, and affine combinations keep simplex sums and held values. Bounds can break, so
/// they are checked here, before a proposal costs a pass.
/// </summary>
internal static class Proposal
{
    /// <summary>
    /// A proposal keeps at least this share of a value's distance from its boundary, because EM is slow to leave a
    /// boundary and cannot leave zero.
    /// </summary>
    private const double ClosestApproach = 0.01;

    /// <summary>The parameters with these values, unless they are invalid or come too near a boundary.</summary>
    /// <param name="model">The model.</param>
    /// <param name="plain">The parameters after the latest plain cycle, against which nearness is judged.</param>
    /// <param name="blocks">Their blocks.</param>
    /// <param name="statistics">The statistics of that cycle.</param>
    /// <param name="proposed">The extrapolated values.</param>
    public static Either<EmError, TParams> WithinBounds<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams plain,
        IReadOnlyList<Block> blocks,
        TStats statistics,
        RealVector proposed
    )
    {
        var values = proposed.ToArray();
        if (model.Prior is not null)
        {
            foreach (var index in model.ZeroedByPenalty(blocks).IndicesOfTrue())
                values[index] = 0;
        }

        var rest = values.AsSpan();
        foreach (var block in blocks)
        {
            var ofBlock = rest[..block.Values.Count];
            rest = rest[ofBlock.Length..];
            if (block.Constraint is Constraint.Real or Constraint.Angle or Constraint.Covariance)
                continue;

            KeepSaturatedValues(block, ofBlock);
            if (ComesTooNear(block, ofBlock))
                return new EmError.InvalidParameters("The proposal is too near the boundary.");
            if (block.Constraint == Constraint.Simplex)
                Normalize(ofBlock);
        }

        Either<EmError, TParams> ToParameters() =>
            model.Coordinates.FromValues(plain, blocks, values).TryGet(out var valid, out var invalid)
                ? ConstrainedStep.RestoreHeld(model, valid, plain)
                : invalid;

        if (!blocks.Any(block => block.IsUndeclared))
            return ToParameters();

        // A variance that is not declared positive looks like any number, and the likelihood may even rise below zero.
        // Only Q shows whether such a number may turn negative. If it does not, only the plain cycle takes it there.
        var before = blocks.Values();
        int[] turningNegative = [.. blocks.UndeclaredIndices().Where(index => before[index] > 0 && values[index] <= 0)];
        if (turningNegative.Length == 0 || ToParameters().Exists(HasFiniteQ))
            return ToParameters();

        foreach (var index in turningNegative)
            values[index] = ClosestApproach * before[index];
        return ToParameters();

        bool HasFiniteQ(TParams parameters) => model.Has(Piece.Q) && double.IsFinite(model.Q(statistics, parameters));
    }

    /// <summary>A probability that has all but reached 0 or 1 stays there, and no longer limits the others.</summary>
    private static void KeepSaturatedValues(Block plain, Span<double> proposed)
    {
        for (var i = 0; i < proposed.Length; i++)
        {
            if (plain.IsSaturated(i))
                proposed[i] = plain.Values[i];
        }
    }

    private static bool ComesTooNear(Block plain, ReadOnlySpan<double> proposed)
    {
        for (var i = 0; i < proposed.Length; i++)
        {
            var nearZero = proposed[i] < ClosestApproach * plain.Values[i];
            var nearOne = 1 - proposed[i] < ClosestApproach * (1 - plain.Values[i]);
            if (nearZero || (nearOne && plain.Constraint == Constraint.Probability))
                return true;
        }
        return false;
    }

    /// <summary>Over n rows, a sum that drifts from one by 1e-12 would pass for a gain of n × 1e-12.</summary>
    private static void Normalize(Span<double> probabilities)
    {
        var sum = 0.0;
        foreach (var probability in probabilities)
            sum += probability;
        foreach (ref var probability in probabilities)
            probability /= sum;
    }
}
