using Parameters = EmFunctional.Models.MixtureParameters<EmFunctional.Models.GlmComponent>;

namespace EmFunctional.Models;

/// <summary>
/// Mixtures of <see cref="Family.Regression"/> (Wedel and DeSarbo 1995), for rows whose parts are tables of their own.
/// </summary>
public static class GlmMixture
{
    /// <summary>The model of some rows. Those with no weight, no response or no trials are left out.</summary>
    /// <param name="data">The rows, and the family of their response.</param>
    /// <param name="components">The number of regressions, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, Mixture<GlmComponent>> Create(GlmData data, int components, int threads = 0)
    {
        var form = data.ToForm(components, ComponentNoun.Component);
        return data.ToTable().Bind(table => Mixture<GlmComponent>.Of(form, table, threads));
    }

    /// <summary><see cref="Models.Choose.Among"/> numbers of components.</summary>
    public static Either<EmError, ValueList<Candidate<Mixture<GlmComponent>, Parameters>>> Choose(
        GlmData data,
        IEnumerable<int> components,
        Criterion criterion = Criterion.Bic,
        Func<Mixture<GlmComponent>, Model<Parameters, LatentStatistics>>? constrain = null,
        int threads = 0
    ) =>
        new Search<Mixture<GlmComponent>, Parameters, LatentStatistics>(criterion, constrain, threads).Among(
            components.Select(size => new MixtureSpec<GlmComponent>(data.ToForm(size, ComponentNoun.Component))),
            (spec, most) =>
                data.ToTable()
                    .Bind(table => Mixture<GlmComponent>.Of(((MixtureSpec<GlmComponent>)spec).Form, table, most)),
            keyOf: spec => spec
        );

    /// <summary>
    /// Each row's means and memberships. The rows need not be those that were fitted, and their responses may be NaN.
    /// </summary>
    public static Either<EmError, MixturePrediction> Predict(Parameters parameters, GlmData data) =>
        from matched in data.Matching(parameters.Columns)
        from table in matched.ToTable()
        from prediction in MixturePrediction.Of(
            matched.ToForm(parameters.Components.Count, ComponentNoun.Component),
            parameters,
            table
        )
        select prediction;

    /// <summary>The same rows with a drawn response in each, in place of the given one, which may be NaN.</summary>
    /// <exception cref="EmException">The data has a fault, or the parameters are of other columns.</exception>
    public static GlmData Sample(Parameters parameters, GlmData like, Seed seed = default)
    {
        var matched = Predict(parameters, like).Bind(_ => like.Matching(parameters.Columns)).OrThrow();
        matched.Trials?.Complete("a draw of successes").OrThrow();

        var form = matched.ToForm(parameters.Components.Count, ComponentNoun.Component);
        return like.WithResponses(form.Sample(parameters, like.Response.RowCount, seed, matched.ToTable().OrThrow()));
    }
}
