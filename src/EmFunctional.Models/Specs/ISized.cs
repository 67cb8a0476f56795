namespace EmFunctional.Models;

/// <summary>What a <see cref="Search{TModel, TParams, TStats}"/> needs to know of a model.</summary>
public interface ISized<in TParams>
{
    /// <summary>Its number of components, states or factors.</summary>
    int Size { get; }

    /// <summary>The number of observations, which is BIC's n.</summary>
    double SampleSize { get; }

    /// <summary>What ICL adds to BIC: −2 Σ log of each row's largest membership. Null if that cannot be had.</summary>
    double? IclPenalty(TParams parameters);

    /// <summary>
    /// What a search adds to a criterion, where the likelihood flatters these parameters more than their number shows.
    /// </summary>
    /// <param name="parameters">The estimate.</param>
    /// <param name="perParameter">What the criterion charges for one.</param>
    double Allowance(TParams parameters, double perParameter) => 0;
}

/// <summary>A model whose outliers can be set apart as noise.</summary>
internal interface IWithOutliers<in TParams>
{
    bool MayHaveOutliers(TParams parameters);

    double ShareOfNoise(TParams parameters);
}

/// <summary>A model that can start from the fits of its rivals, so that short runs show which have a chance.</summary>
internal interface IScreened<TModel, TParams>
{
    bool CanBeScreened { get; }

    /// <summary>A value that is equal for models that differ only in size.</summary>
    object Kind { get; }

    Dataset Data { get; }

    /// <summary>The same on a sample of large data, or null for small data.</summary>
    TModel? OnSample(Seed seed);

    Either<EmError, TParams> FirstStart(Seed seed);

    /// <summary>
    /// Starts from a fit of the same kind and the next size, or of the same size. The likeliest is first.
    /// </summary>
    IEnumerable<TParams> StartsFrom(TModel rival, TParams fitted, Seed seed);

    /// <summary>The same with one more start; or with that alone, and no moves from it.</summary>
    TModel StartingAt(TParams start, bool isOnly);
}
