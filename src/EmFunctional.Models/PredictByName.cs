using static EmFunctional.Models.FittedColumns;

namespace EmFunctional.Models;

/// <summary>
/// Each model's <c>Predict</c> of a fit. New rows' columns are matched to the model's as <see cref="Dataset.Matching"/>
/// does it. They may be in any order and among others, so one table can be passed for every part.
/// </summary>
public static class PredictByName
{
    /// <summary>Each row's likeliest component, memberships and log-density.</summary>
    public static Either<EmError, MixturePrediction> Predict<TComponent>(
        this Mixture<TComponent> model,
        Fit<MixtureParameters<TComponent>> fit,
        Dataset data
    ) => model.Spec.PredictInFull(fit.Parameters with { Columns = model.Columns }, data);

    /// <summary>The likeliest path and each step's state probabilities.</summary>
    public static Either<EmError, MarkovPrediction> Predict<TComponent>(
        this HiddenMarkov<TComponent> model,
        Fit<MarkovParameters<TComponent>> fit,
        Dataset sequence
    ) => HiddenMarkov.Predict(fit.Parameters with { Columns = model.Columns }, sequence, model.Family);

    /// <summary>The fitted columns, with conditional means for their missing values, or given a seed, draws.</summary>
    public static Either<EmError, Dataset> Predict(
        this MultivariateNormal model,
        Fit<NormalParameters> fit,
        Dataset data,
        Seed? seed = null
    ) => MultivariateNormal.Predict(fit.Parameters with { Columns = model.Columns }, data, seed);

    /// <summary>Each row's expected weight, which is small for an outlier.</summary>
    public static Either<EmError, RealVector> Predict(
        this MultivariateStudent model,
        Fit<StudentParameters> fit,
        Dataset data
    ) => MultivariateStudent.Predict(fit.Parameters with { Columns = model.Columns }, data);

    /// <summary>The mean and variance of each row's factors.</summary>
    public static Either<EmError, FactorScores> Predict(
        this FactorModel model,
        Fit<FactorParameters> fit,
        Dataset data
    ) => model.Columns.Match(All, data).Bind(rows => FactorModel.Predict(fit.Parameters, rows));

    /// <summary>Each step's smoothed states and signals.</summary>
    public static Either<EmError, StateSpacePrediction> Predict(
        this StateSpace model,
        Fit<StateSpaceParameters> fit,
        Dataset series
    ) => model.Columns.Match(All, series).Bind(steps => StateSpace.Predict(fit.Parameters, steps));

    /// <summary>The responses, with each missing one replaced by its conditional mean.</summary>
    public static Either<EmError, Dataset> Predict(
        this NormalRegression model,
        Fit<RegressionParameters> fit,
        Dataset responses,
        Dataset predictors
    )
    {
        if (!model.Columns.ContainsKey(Predictors))
            return new EmError.InvalidData("A model with a design for each unit has no predictors to predict from.");

        return NormalRegression.Predict(fit.Parameters with { Columns = model.Columns }, responses, predictors);
    }

    /// <summary>The expected response of each row given its bounds and predictors.</summary>
    public static Either<EmError, RealVector> Predict(
        this CensoredRegression model,
        Fit<CensoredParameters> fit,
        Dataset bounds,
        Dataset? predictors = null
    ) => CensoredRegression.Predict(fit.Parameters with { Columns = model.Columns }, bounds, predictors);

    /// <summary>The predicted effects of some groups, in order of first appearance.</summary>
    public static Either<EmError, ValueList<GroupEffects<TGroup>>> Predict<TGroup>(
        this LinearMixed model,
        Fit<MixedParameters> fit,
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups
    ) => LinearMixed.Predict(fit.Parameters with { Columns = model.Columns }, response, predictors, random, groups);

    /// <summary>Each row's means and memberships. Any trials and offset are taken as they are.</summary>
    public static Either<EmError, MixturePrediction> Predict(
        this Mixture<GlmComponent> model,
        Fit<MixtureParameters<GlmComponent>> fit,
        GlmData data
    ) => GlmMixture.Predict(fit.Parameters with { Columns = model.Columns }, data);

    /// <summary>The likeliest path and the state probabilities. Any trials and offset are taken as they are.</summary>
    public static Either<EmError, MarkovPrediction> Predict(
        this HiddenMarkov<GlmComponent> model,
        Fit<MarkovParameters<GlmComponent>> fit,
        GlmData sequence
    ) => MarkovRegression.Predict(fit.Parameters with { Columns = model.Columns }, sequence);
}
