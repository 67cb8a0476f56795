namespace EmFunctional;

// The law on the other forms that the same parameters can take.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>The coordinates rebuild an M-step's parameters, and the label order keeps their likelihood.</summary>
    private Finding RoundTrip()
    {
        var start = NewStart();
        var coordinates = model.Coordinates;
        var next = EmMap(start);

        if (!coordinates.FromValues(start, coordinates.Values(next)).TryGet(out var rebuilt, out var error))
        {
            var refused = $"The M-step's own values were refused: {error}";
            const string Cause = "A block has the wrong constraint, or the M-step breaks the right one.";
            return new Finding.Broken(refused, next, Cause, [.. WholeDerivation, ModelPart.Coordinates]);
        }
        // A coordinate that is computed, as a ratio of two members is, comes back only up to rounding.
        if (AreSameNumbers(rebuilt, next))
            return Finding.First(OutOfOrder(next).Prepend(next).SelectMany(CheckLabelOrder));

        return new Finding.Broken(
            $"The coordinates rebuild the parameters as {Snapshot.Show(rebuilt)}.",
            next,
            "A member is missing from the blocks, or split and join list them in different orders.",
            ModelPart.Coordinates
        );
    }

    /// <summary>
    /// Parameters near a start that is in order never need relabelling, so some pairs of values are exchanged.
    /// </summary>
    private IEnumerable<TParams> OutOfOrder(TParams parameters)
    {
        const int PairsPerCase = 12;
        if (model.Pieces.LabelOrder is not { } putInOrder || !IsExact)
            yield break;

        var values = model.Coordinates.Values(parameters);
        var constraints = model.Coordinates.Blocks(parameters).Constraints();
        var random = seed.Split(SeedStream.Labels).CreateRandom();
        for (var pair = 0; pair < PairsPerCase; pair++)
        {
            var i = random.Next(values.Count);
            var j = random.Next(values.Count);
            var exchanged = values.ToArray();
            (exchanged[i], exchanged[j]) = (exchanged[j], exchanged[i]);

            var areAlike = constraints[i] == constraints[j] && constraints[i] != Constraint.Covariance;
            if (
                areAlike
                && model.Coordinates.FromValues(parameters, exchanged).TryGet(out var other, out _)
                && IsUsable(other)
                && Snapshot.Numbers(putInOrder(other)) != Snapshot.Numbers(other)
            )
                yield return other;
        }
    }

    /// <summary>
    /// An exchange may break a bound that only the model knows, and it may then refuse the parameters.
    /// </summary>
    private bool IsUsable(TParams parameters)
    {
        try
        {
            return model.Estep(parameters).IsRight;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private IEnumerable<Finding> CheckLabelOrder(TParams parameters)
    {
        if (model.Pieces.LabelOrder is not { } putInOrder)
            yield break;

        var align = model.Pieces.Align ?? ((own, _) => putInOrder(own));

        var ordered = putInOrder(parameters);
        yield return KeepsLikelihood("The label order", parameters, ordered);
        yield return KeepsLikelihood("Aligning the labels", parameters, align(parameters, NewStart()));

        Finding IsOrdered(TParams relabelled, string what) =>
            !AreSameNumbers(relabelled, ordered) && FirstDifference(relabelled, ordered, parameters) is { } difference
                ? new Finding.Broken(
                    $"{what}: {difference}.",
                    parameters,
                    "It picks the wrong permutation, or its inverse.",
                    ModelPart.LabelOrder
                )
                : Finding.Fine;

        yield return IsOrdered(putInOrder(ordered), "The label order changes parameters that are in order");
        yield return IsOrdered(
            align(parameters, ordered),
            "Aligning does not match parameters to their own relabelling"
        );
    }

    /// <summary>The same parameters may have several sets of coordinates, as an ellipse has of angles.</summary>
    private static bool AreSameNumbers(TParams first, TParams second)
    {
        var numbers = Snapshot.Numbers(first);
        var others = Snapshot.Numbers(second);
        return numbers.Count == others.Count
            && (numbers - others).Max(Math.Abs) <= Rounding.ErrorBound(numbers.Max(Math.Abs));
    }

    private Finding KeepsLikelihood(string subject, TParams parameters, TParams relabelled)
    {
        if (!IsExact || !model.Has(Piece.LogLikelihood))
            return Finding.Fine;

        var original = model.Estep(parameters).OrThrow();
        var before = original.LogLikelihood!.Value;
        var after = model.Estep(relabelled).OrThrow().LogLikelihood!.Value;
        if (Math.Abs(after - before) <= Rounding.ErrorBound(after, original.Rounding))
            return Finding.Fine;

        return new Finding.Broken(
            $"{subject} takes the log-likelihood from {Number(before)} to {Number(after)}.",
            parameters,
            "It does not move every member of a component.",
            ModelPart.LabelOrder,
            ModelPart.LogLikelihood
        );
    }
}
