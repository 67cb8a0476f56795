namespace EmFunctional.Models;

/// <summary>A prior under which the M-step of a mixture or a hidden Markov model keeps its closed form.</summary>
/// <param name="OnSimplexes">The Dirichlet priors of the simplexes that have one.</param>
/// <param name="OnComponents">The prior that is conjugate to the components' family, if there is one.</param>
internal sealed record ConjugatePrior(IReadOnlyList<DirichletPrior> OnSimplexes, Prior? OnComponents)
{
    /// <summary>No prior, which gives maximum likelihood.</summary>
    public static ConjugatePrior None { get; } = new([], null);

    /// <summary>
    /// Splits a prior into at most one Dirichlet on each named simplex and at most one term that is conjugate to the
    /// family. The result is null if the prior holds anything else.
    /// </summary>
    public static ConjugatePrior? Split<T>(Prior prior, Family<T> family, params string[] simplexes)
    {
        var onSimplexes = prior
            .Terms.OfType<DirichletPrior>()
            .Where(term => simplexes.Contains(term.Parameter))
            .DistinctBy(term => term.Parameter)
            .ToArray();
        var onComponents = prior.Terms.FirstOrDefault(family.IsConjugate);

        var termsUsed = onSimplexes.Length + (onComponents is null ? 0 : 1);
        return termsUsed == prior.Terms.Count ? new(onSimplexes, onComponents) : null;
    }

    /// <summary>The M-step of a simplex: its counts in proportion, or the posterior mode if it has a prior.</summary>
    public Either<EmError, Simplex> Mode(string simplex, RealVector counts) =>
        On(simplex)?.Mode(counts) ?? Simplex.FromCounts(counts);

    /// <summary>A draw of a simplex from its posterior. One that has no prior gets the uniform one.</summary>
    public Either<EmError, Simplex> Draw(string simplex, RealVector counts, Random random)
    {
        var prior = On(simplex) ?? new DirichletPrior(simplex, 1);
        return prior.Sample(random, counts);
    }

    private DirichletPrior? On(string simplex) =>
        OnSimplexes.Count == 0 ? null : OnSimplexes.FirstOrDefault(term => term.Parameter == simplex);
}
