namespace EmFunctional.Models;

/// <summary>The models that can be fitted to data in shards, in this process or on a cluster.</summary>
public static class ShardRecipe
{
    /// <summary>
    /// The model of <see cref="Models.Mixture.Create"/>. Any variance floor and box of noise come from the sample. A
    /// cluster's workers must have a recipe of any family of your own registered, with any number of components.
    /// </summary>
    public static ShardRecipe<MixtureParameters<TComponent>, LatentStatistics> Mixture<TComponent>(
        Family<TComponent> family,
        int components
    )
    {
        ArgumentNullException.ThrowIfNull(family);
        return MixtureShards.Recipe(new LatentForm<TComponent>(family, components, ComponentNoun.Component));
    }

    /// <summary>The model of a mixture's spec.</summary>
    public static ShardRecipe<MixtureParameters<TComponent>, LatentStatistics> Of<TComponent>(
        MixtureSpec<TComponent> spec
    )
    {
        ArgumentNullException.ThrowIfNull(spec);
        return MixtureShards.Recipe(spec.Form);
    }

    /// <summary>The model of the spec of a normal, t or factor model, or of a normal or censored regression.</summary>
    /// <exception cref="ArgumentException">It is any other, whose statistics do not merge over rows.</exception>
    public static ShardRecipe<TParams, TStats> Of<TModel, TParams, TStats>(Spec<TModel, TParams, TStats> spec)
        where TModel : Model<TParams, TStats>
    {
        ArgumentNullException.ThrowIfNull(spec);
        object recipe = spec.Options switch
        {
            { Kind: "normal" } => Normal(),
            { Kind: "t" } own => Student(own.DegreesOfFreedom),
            { Kind: "factor" } own => Factor(own.Dimensions, own.Isotropic),
            { Kind: "regression" } own => Regression(own.Responses.Count).On([.. own.Responses, .. own.Predictors]),
            { Kind: "censored" } own => Censored().On([.. own.Responses, .. own.Predictors]),
            _ => throw new ArgumentException(
                $"The {spec} cannot be fitted in shards. FromRows takes a model of your own.",
                nameof(spec)
            ),
        };
        return (ShardRecipe<TParams, TStats>)recipe;
    }

    /// <summary>The model of <see cref="MultivariateNormal"/>.</summary>
    public static ShardRecipe<NormalParameters, Moments> Normal()
    {
        return new("normal", Outline, Prepare);

        static ShardRecipe<NormalParameters, Moments>.Outline Outline(ShardSample sample) =>
            new(MultivariateNormal.Create(sample.Data).OrThrow(), SummaryOf(sample.Data));

        static ShardPass<NormalParameters, Moments> Prepare(Dataset shard, ShardSettings settings, int threads)
        {
            var rows = shard.Informative().WithSummary(settings.Means, settings.Variances);
            return new(rows.RowCount, new NormalDefinition(rows, new PatternTable(rows), prior: null, threads).Estep);
        }
    }

    /// <summary>The model of <see cref="MultivariateStudent"/>.</summary>
    /// <param name="degreesOfFreedom">ν, or null to estimate it.</param>
    public static ShardRecipe<StudentParameters, StudentStatistics> Student(double? degreesOfFreedom = null)
    {
        if (degreesOfFreedom is { } nu)
            Formulas.Positive(nu, nameof(degreesOfFreedom));
        return new("t", Outline, Prepare);

        ShardRecipe<StudentParameters, StudentStatistics>.Outline Outline(ShardSample sample) =>
            new(
                MultivariateStudent.Create(sample.Data, degreesOfFreedom).OrThrow(),
                new ShardSettings { DegreesOfFreedom = degreesOfFreedom }
            );

        static ShardPass<StudentParameters, StudentStatistics> Prepare(
            Dataset shard,
            ShardSettings settings,
            int threads
        )
        {
            var rows = shard.Informative();
            return new(rows.RowCount, new StudentDefinition(rows, settings.DegreesOfFreedom, threads).Estep);
        }
    }

    /// <summary>The model of <see cref="NormalRegression"/>, with an intercept and shared predictors.</summary>
    /// <param name="responses">How many columns, from the first, are responses. The others are predictors.</param>
    public static ShardRecipe<RegressionParameters, Moments> Regression(int responses = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(responses);
        return new("regression", Outline, Prepare);

        ShardRecipe<RegressionParameters, Moments>.Outline Outline(ShardSample sample)
        {
            var (y, x) = Split(sample.Data, responses);
            var model = NormalRegression.Create(y, x).OrThrow();
            return new(model, SummaryOf(Joint(y, x)) with { Responses = responses });
        }

        static ShardPass<RegressionParameters, Moments> Prepare(Dataset shard, ShardSettings settings, int threads)
        {
            var (y, x) = Split(shard, settings.Responses);
            if (shard.HasMissing)
                RequirePredictors(y, x);

            var rows = Joint(y, x).WithSummary(settings.Means, settings.Variances);
            var table = new PatternTable(rows);
            var design = new SharedDesign(y.Names, x);
            return new(rows.RowCount, parameters => RegressionDefinition.Estep(table, design, parameters, threads));
        }
    }

    /// <summary>
    /// A model of your own with independent rows, as from <c>Model.FromRows</c>. Add Q and any other piece that reads
    /// no rows to the model that the recipe gives.
    /// </summary>
    /// <param name="name">The name under which a cluster's workers have it registered.</param>
    /// <param name="read">A row's values → the row as the E-step takes it. It is called once for each row.</param>
    /// <param name="estep">A row and the parameters → its expected statistics and log-likelihood.</param>
    /// <param name="mstep">Summed statistics and current parameters → new parameters.</param>
    /// <param name="start">A sample of all the shards, an index from 0 and a seed → a start.</param>
    /// <param name="starts">How many starts a fit tries unless told otherwise.</param>
    public static ShardRecipe<TParams, TStats> FromRows<TRow, TParams, TStats>(
        string name,
        Func<RealVector, TRow> read,
        Func<TRow, TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, TParams>? mstep = null,
        Func<Dataset, int, Seed, TParams>? start = null,
        int starts = 1
    )
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(read);
        ArgumentNullException.ThrowIfNull(estep);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(starts);
        return new(name, Outline, Prepare);

        Model<TParams, TStats> On(Dataset rows, int threads)
        {
            var values = Enumerable.Range(0, rows.RowCount).Select(i => read(rows.Row(i)));
            // The weights have been scaled already, as those of all the shards.
            var model = Model.FromRows(values, estep, mstep, rows.Weights, threads, WeightKind.Counts);
            return model.WithName(name).WithWeightKind(rows.WeightsAre);
        }

        ShardRecipe<TParams, TStats>.Outline Outline(ShardSample sample)
        {
            var model = On(sample.Data, threads: 0);
            if (start is not null)
                model = model.WithStarts((index, seed) => start(sample.Data, index, seed), starts);
            return new(model, new ShardSettings());
        }

        ShardPass<TParams, TStats> Prepare(Dataset shard, ShardSettings settings, int threads)
        {
            var rows = shard.Informative();
            var model = On(rows, threads);
            return new(rows.RowCount, parameters => model.Estep(parameters).OrThrow());
        }
    }

    internal static ShardRecipe<FactorParameters, Moments> Factor(int dimensions, bool isotropic)
    {
        return new("factor", Outline, Prepare) { Size = dimensions };

        ShardRecipe<FactorParameters, Moments>.Outline Outline(ShardSample sample) =>
            new(FactorModel.Create(sample.Data, dimensions, isotropic).OrThrow(), SummaryOf(sample.Data));

        static ShardPass<FactorParameters, Moments> Prepare(Dataset shard, ShardSettings settings, int threads)
        {
            var rows = shard.Informative().WithSummary(settings.Means, settings.Variances);
            var table = new PatternTable(rows);
            FactorForm FormOf(FactorParameters p) => new(p.Loadings.ColumnCount, Isotropic: false, Anchors: null);
            return new(rows.RowCount, p => new FactorDefinition(rows, table, FormOf(p), threads).Estep(p));
        }
    }

    /// <summary>The first two columns are the bounds, and the others are predictors.</summary>
    internal static ShardRecipe<CensoredParameters, Moments> Censored()
    {
        return new("censored", Outline, Prepare);

        static ShardRecipe<CensoredParameters, Moments>.Outline Outline(ShardSample sample)
        {
            var (bounds, x) = Parts(sample.Data);
            return new(CensoredRegression.Create(bounds, x).OrThrow(), new ShardSettings());
        }

        static ShardPass<CensoredParameters, Moments> Prepare(Dataset shard, ShardSettings settings, int threads)
        {
            var (bounds, x) = Parts(shard);
            var table = CensoredTable.Of(bounds, x, truncation: null).OrThrow().Informative();
            var rows = new CensoredRows(table);
            return new(table.RowCount, parameters => CensoredDefinition.Estep(table, rows, parameters, threads));
        }

        // A row with no bound counts for nothing, whatever its predictors. It stays so that the rows keep their numbers.
        static (Dataset Bounds, Dataset Predictors) Parts(Dataset rows)
        {
            var (bounds, x) = (rows.Part(..2), rows.Part(2..));
            double[] Filled(double[] column) => [.. column.Select((value, row) => bounds.HasValue(row) ? value : 0)];
            return (bounds, new([.. x.Columns.Select(Filled)], x.Names));
        }
    }

    private static ShardSettings SummaryOf(Dataset sample)
    {
        var (means, variances) = sample.Summary();
        return new() { Means = means, Variances = variances };
    }

    private static (Dataset Responses, Dataset Predictors) Split(Dataset rows, int responses)
    {
        if (responses > rows.ColumnCount)
        {
            var message = $"There are {responses} responses but only {rows.ColumnCount} columns.";
            throw new EmException(new EmError.InvalidData(message));
        }

        return (rows.Select([.. rows.Names.Take(responses)]), rows.Select([.. rows.Names.Skip(responses)]));
    }

    /// <summary>The predictors and then the responses, in the rows that have a response.</summary>
    private static Dataset Joint(Dataset y, Dataset x) =>
        y.WithColumns([.. x.Columns, .. y.Columns]).Where(y.IsInformative);

    private static void RequirePredictors(Dataset y, Dataset x)
    {
        foreach (var (j, column) in x.Columns.Index())
        {
            for (var i = 0; i < column.Length; i++)
            {
                if (double.IsNaN(column[i]) && y.IsInformative(i))
                    throw new EmException(x.Fault(i, j, "is missing, which a predictor cannot handle"));
            }
        }
    }
}
