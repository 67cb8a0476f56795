namespace EmFunctional.Models;

/// <summary>What mixtures and hidden Markov models do alike with a list of components.</summary>
internal static class Components
{
    /// <summary>The most components or states; each row's sum over them must not overflow the kernels' products.</summary>
    public const int Most = 1000;

    /// <summary>Checks data for a fit of k components, and returns the family as it applies to it with the encoded table.</summary>
    public static Either<EmError, (Family<T> Family, Dataset Encoded)> Bind<T>(
        Family<T> family,
        Dataset data,
        int k,
        string noun
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(k, noun);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(k, Most, noun);
        return from valid in data.Valid()
            from bound in family.For(valid)
            from encoded in bound.Encode(valid)
            from enough in valid.DistinctRows(k) is var distinct && distinct < k
                ? (Either<EmError, int>)
                    new EmError.InvalidData($"There are more {noun} ({k}) than distinct rows ({distinct}).")
                : k
            select (bound, encoded);
    }

    /// <summary>Draws a row from each of the components that <paramref name="next"/> gives in turn.</summary>
    public static Dataset Sample<T>(this Family<T> family, int count, Seed seed, Dataset? like, Func<Random, T> next)
    {
        if (!family.CanDraw)
            throw new ArgumentException($"The {family} family was given no sampler.", nameof(family));
        var pattern = like?.Valid().OrThrow();
        var drawn = Dataset.Draw(count, seed, (i, random) =>
            family.Draw(next(random), pattern?.Row(i % pattern.RowCount) ?? [], random)
        );
        return pattern is null ? drawn : drawn.WithNames(pattern.Names);
    }

    /// <summary>The order of rising location: by the first mean or rate, then the second, and so on.</summary>
    public static int[] Order<T>(this Family<T> family, ValueList<T> components) =>
        [
            .. Enumerable
                .Range(0, components.Count)
                .OrderBy(
                    k => family.Location(components[k]),
                    Comparer<RealVector>.Create((a, b) => a.AsSpan().SequenceCompareTo(b.AsSpan()))
                ),
        ];

    /// <summary>The order of a start: rising for the first, and otherwise shuffled, since a hold or a prior can make each order another problem.</summary>
    public static int[] StartOrder<T>(this Family<T> family, ValueList<T> components, int index, Seed seed)
    {
        var order = family.Order(components);
        if (index > 0)
            seed.Split(3).CreateRandom().Shuffle(order);
        return order;
    }

    /// <summary>The order that matches a reference: nearest pairs first, with each coordinate in units of its spread over the components.</summary>
    public static int[] Match<T>(this Family<T> family, ValueList<T> components, ValueList<T> reference)
    {
        var (own, wanted) = (components.Select(family.Location).ToArray(), reference.Select(family.Location).ToArray());
        var range = RealVector.Generate(own[0].Count, j =>
            own.Concat(wanted).Max(at => at[j]) - own.Concat(wanted).Min(at => at[j])
        );
        double Distance(int k, int slot) =>
            range.Select((size, j) => size > 0 ? Math.Pow((own[k][j] - wanted[slot][j]) / size, 2) : 0).Sum();
        var order = Array.ConvertAll(own, _ => -1);
        foreach (
            var (k, slot) in own.SelectMany((_, k) => wanted.Select((_, slot) => (k, slot)))
                .OrderBy(pair => Distance(pair.k, pair.slot))
        )
            if (order[slot] < 0 && !order.Contains(k))
                order[slot] = k;
        return order;
    }

    /// <summary>A failure for the first component with no rows.</summary>
    public static EmError? Empty(RealVector counts, string noun) =>
        Enumerable
            .Range(0, counts.Count)
            .Where(k => counts[k] <= 1e-100 * counts.Sum())
            .Select(k => new EmError.Degenerate(
                $"{noun} {k + 1} is empty: no row belongs to it. Start it nearer the data, or use a prior or fewer of them."
            )
            {
                Component = k + 1,
            })
            .FirstOrDefault();

    /// <summary>Q of all the components; one with no rows adds nothing.</summary>
    public static double Q<T>(this Family<T> family, ValueList<T> components, ValueList<Moments> moments)
    {
        var sum = 0.0;
        for (var k = 0; k < moments.Count; k++)
            sum += moments[k].Weight == 0 ? 0 : family.Q(components[k], moments[k]);
        return sum;
    }

    public static double Rounding<T>(
        this Family<T> family,
        ValueList<T> components,
        ValueList<Moments> moments,
        Dataset encoded
    ) =>
        2
        * Formulas.Epsilon
        * moments
            .Select((own, k) => own.Weight == 0 ? 0 : own.Weight * family.Magnitude(components[k], own, encoded))
            .Sum();

    /// <summary>Splits a prior into a Dirichlet on each named simplex and a term that the family accepts; null if it holds anything else.</summary>
    public static (Dictionary<string, DirichletPrior> Simplexes, Prior? Own)? Split<T>(
        this Family<T> family,
        Prior prior,
        params string[] simplexes
    )
    {
        var (dirichlets, own) = (
            prior.Terms.OfType<DirichletPrior>().Where(term => simplexes.Contains(term.Parameter)).ToArray(),
            prior.Terms.Where(family.Accepts).ToArray()
        );
        return dirichlets.DistinctBy(term => term.Parameter).Count() + Math.Min(own.Length, 1) == prior.Terms.Count
            ? (dirichlets.ToDictionary(term => term.Parameter), own.FirstOrDefault())
            : null;
    }
}
