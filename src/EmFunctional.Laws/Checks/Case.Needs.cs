namespace EmFunctional;

// Which laws apply to a model.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// A bare map is all that its author claims, but a derivation should be checked against something.
    /// </summary>
    private bool HasNothingToCheckAgainst =>
        !model.Has(Piece.LogLikelihood) && !model.Has(Piece.Q) && !model.Pieces.IsBareMap;

    /// <summary>Why a law does not apply; null if it does.</summary>
    private string? ReasonToSkip(Law law)
    {
        const string NeedsRows = "It tries the model on other rows: make the cases with Cases.FromRows.";

        if (recipe is { Starts: null, GivenStarts: [] } && model.Lacks("Every law", Piece.Starts) is { } noStarts)
            return noStarts.Message;
        if (!SuitsKindOfEstep(law))
            return "It needs an exact E-step.";
        if (law == Law.Starts && !model.Has(Piece.Starts))
            return "It checks the model's own starts: call WithStarts.";
        if (model.Lacks("It", PiecesNeededBy(law)) is { } missingPiece)
            return missingPiece.Message;

        var hasOwnParts = model.Has(Piece.Batches) || model.Pieces.Rows is not null;
        return law switch
        {
            Law.Ascent or Law.Jensen when !CycleFacts.IsMonotone => $"The schedule {Cycle} is not monotone.",
            Law.FixedPoint or Law.StandardErrors or Law.Stopping when CycleFacts.IsRandom =>
                $"The schedule {Cycle} is random.",
            Law.StandardErrors => model.NoInference?.Message,
            Law.Merge when recipe.Rows is null && !hasOwnParts => NeedsRows,
            Law.RowOrder when recipe.Rows is null => NeedsRows,
            Law.Weights when recipe.Rows is null || recipe.WeightedModel is null =>
                "It needs the model of weighted rows: call WithWeights on cases made with Cases.FromRows.",
            Law.Equivariance when recipe.Symmetries.Length == 0 =>
                "It needs a transformation: call WithSymmetry on the cases.",
            Law.Posterior when model.HasHolds && GibbsSteps.Length == 0 =>
                "A draw of all the parameters cannot hold some.",
            Law.LowerBound when !IsVariational => "It needs a variational E-step: see Model.FromLowerBound.",
            Law.Acceleration when AcceleratorInCycle is null =>
                "It needs an accelerator: call WithSchedule on the cases.",
            Law.Draft when recipe.Draft is null =>
                "It needs another model of the same data: call Against on the cases.",
            Law.Augmentations when !HasAugmentations => "It needs a cycle from Steps.Augmented.",
            Law.Stopping when recipe.Rule is null => "It needs a rule: call WithStop on the cases.",
            _ => null,
        };
    }

    private bool SuitsKindOfEstep(Law law) =>
        law switch
        {
            Law.Purity or Law.Validity or Law.RoundTrip or Law.RaisesQ or Law.MaximizesQ => true,
            Law.GradientOfQ or Law.Posterior or Law.Starts or Law.LowerBound => true,
            Law.Ascent or Law.Jensen or Law.Fisher or Law.FixedPoint or Law.Acceleration or Law.Stopping => !IsSampled,
            Law.Sampler or Law.Simulation => !IsVariational,
            _ => IsExact,
        };

    private Piece[] PiecesNeededBy(Law law)
    {
        var scoreOrQ = model.Has(Piece.Score) ? Piece.Score : Piece.Q;
        var likelihoodOrQ = model.Has(Piece.Q) ? Piece.Q : Piece.LogLikelihood;
        var hasTwoSlopes = model.Has(Piece.Score) && model.Has(Piece.Q);
        var hasReference = model.Pieces.IsBareMap || recipe.Schedule is not null;
        return law switch
        {
            Law.Validity or Law.RoundTrip => [Piece.Coordinates],
            Law.Ascent => [Piece.LogLikelihood],
            Law.Draft or Law.Augmentations => [Piece.LogLikelihood, Piece.Coordinates],
            Law.RaisesQ => [Piece.Q],
            Law.MaximizesQ => [Piece.Q, Piece.Coordinates],
            Law.Jensen => [Piece.Q, Piece.LogLikelihood],
            Law.Fisher when hasTwoSlopes => [Piece.Coordinates],
            Law.Fisher or Law.StandardErrors => [scoreOrQ, Piece.LogLikelihood, Piece.Coordinates],
            Law.FixedPoint when hasReference => [Piece.Coordinates],
            Law.FixedPoint => [Piece.LogLikelihood, Piece.Coordinates],
            Law.Merge => [Piece.Merge],
            Law.Sampler when IsExact && !model.Has(Piece.Q) => [Piece.Sampler, Piece.Merge, Piece.Coordinates],
            Law.Sampler => [Piece.Sampler, Piece.Q, Piece.Coordinates],
            Law.Completions => [Piece.Completions, Piece.Q, Piece.Coordinates],
            Law.GradientOfQ => [Piece.GradientOfQ, Piece.Coordinates],
            Law.MissingInformation => [Piece.MissingInformation, Piece.Q, Piece.Coordinates],
            Law.Posterior when GibbsSteps.Length > 0 => [Piece.Q, Piece.Coordinates],
            Law.Posterior => [Piece.Posterior, Piece.Q, Piece.Coordinates],
            Law.Simulation => [Piece.Simulation, likelihoodOrQ, Piece.Coordinates],
            Law.ExpectedInformation => [Piece.ExpectedInformation, Piece.Simulation, likelihoodOrQ, Piece.Coordinates],
            Law.Resampling => [Piece.Resampling, likelihoodOrQ, Piece.Coordinates],
            Law.Tempering => [Piece.Tempering],
            Law.Acceleration or Law.Stopping => [Piece.Coordinates],
            _ => [],
        };
    }
}
