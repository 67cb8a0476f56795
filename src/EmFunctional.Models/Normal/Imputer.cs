namespace EmFunctional.Models;

/// <summary>
/// Makes proper imputations of one table. A chain of data augmentation draws the parameters, the missing values are
/// drawn given those, and by default each is then matched to a value that its column has.
/// </summary>
internal sealed class Imputer
{
    private readonly Dataset data;
    private readonly ImputationRules rules;
    private readonly Model<NormalParameters, Moments> sampler;
    private readonly NormalParameters start;
    private readonly int length;
    private readonly MatchedDraws? matching;

    /// <param name="normal">The model.</param>
    /// <param name="data">Its whole table, with the rows that the fit leaves out.</param>
    /// <param name="rules">The categories and the bounds.</param>
    /// <param name="fit">Where the chains start.</param>
    /// <param name="prior">The user's prior, if any.</param>
    /// <param name="iterations">The user's length of a chain, if any.</param>
    /// <param name="values">What is imputed.</param>
    /// <exception cref="EmException">No chain can be run.</exception>
    public Imputer(
        MultivariateNormal normal,
        Dataset data,
        ImputationRules rules,
        Fit<NormalParameters> fit,
        Prior? prior,
        int? iterations,
        ImputedValues values
    )
    {
        this.data = data;
        this.rules = rules;
        matching = values == ImputedValues.Matched ? new(data, rules) : null;

        // Matching needs only the predictions. A weak prior leaves those all but as they are, and gives them even where
        // columns are collinear or a category has no value of some column.
        var ownPrior = prior is null && matching is not null ? normal.DefaultPrior : null;
        var model = (prior ?? ownPrior) is { } used ? normal.WithPrior(used) : normal;
        var mode = ownPrior is null ? fit : (fit.Converged ? model.Fit(fit.Parameters) : model.Fit()).OrThrow();

        start = mode.Parameters;
        length = iterations ?? ImputationChain.Length(model, mode, values);
        sampler = rules.Categories.Length == 0 ? model : model.WithSampler(WithCategories());

        // With an E-step, each iteration would make one more pass, for a likelihood that nobody reads.
        if (sampler.Has(Piece.Posterior) && (sampler.Pieces.ClosedForm ?? sampler.Pieces).Posterior is { } posterior)
            sampler = Model
                .FromSampler(sampler.Pieces.Sampler!)
                .WithCoordinates(model.Coordinates)
                .WithPosterior(posterior);
    }

    public Either<EmError, Dataset> Draw(int index, Seed seed)
    {
        // The complement of an index is negative, so no chain shares a stream with a final draw.
        var chainSeed = seed.Split(index);
        var finalSeed = seed.Split(~index);

        var states = sampler.Iterate(start, sampler.Steps.Impute >> sampler.Steps.Posterior, chainSeed);
        var chain = states.Until(Stop.After(length)).ToFit();
        if (chain.Failure is { } failure)
            return failure;

        var p = chain.Parameters;
        var drawn = rules.IsEmpty
            ? NormalDefinition.Rows(data, p).Impute(finalSeed.CreateRandom())
            : new RestrictedDraws(data, p, rules).Table(finalSeed.CreateRandom());
        return matching?.Table(drawn, p, finalSeed.Split(0)) ?? drawn;
    }

    /// <summary>
    /// The chain's draw of the missing values. It ignores the bounds, because draws that are pushed inside them would
    /// move the mean, which would push the next draws further.
    /// </summary>
    private Func<NormalParameters, Seed, Moments> WithCategories()
    {
        var rows = data.Informative();
        var unbounded = rules with { Bounds = [] };
        return (p, seed) => new RestrictedDraws(rows, p, unbounded).Statistics(seed.CreateRandom());
    }
}
