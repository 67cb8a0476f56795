using System.Collections.Immutable;

namespace EmFunctional.Models;

/// <summary>
/// The far end of an <see cref="IShardLink"/>. It runs the recipes that it has, by their names, and a question can make
/// it run no other code.
/// </summary>
public sealed class ShardServer
{
    private readonly ImmutableDictionary<string, ServedRecipe> recipes;

    private ShardServer(ImmutableDictionary<string, ServedRecipe> recipes) => this.recipes = recipes;

    /// <summary>The server of every ready model. Their options come with each question.</summary>
    public static ShardServer Ready { get; } =
        new ShardServer([])
            .With(ShardRecipe.Normal())
            .With(ShardRecipe.Student())
            .With(ShardRecipe.Regression())
            .With(ShardRecipe.Censored())
            .With(ShardRecipe.Factor(dimensions: 1, isotropic: false))
            .With(ShardRecipe.Mixture(Family.Normal(), components: 1))
            .With(ShardRecipe.Mixture(Family.LogNormal(), components: 1))
            .With(ShardRecipe.Mixture(Family.Gamma(), components: 1))
            .With(ShardRecipe.Mixture(Family.Factor(dimensions: 1), components: 1))
            .With(ShardRecipe.Mixture(Family.Poisson(), components: 1))
            .With(ShardRecipe.Mixture(Family.Exponential(), components: 1))
            .With(ShardRecipe.Mixture(Family.Binomial(), components: 1))
            .With(ShardRecipe.Mixture(Family.Categorical(), components: 1));

    /// <summary>The same, which also runs a model of your own.</summary>
    /// <exception cref="ArgumentException">Its name is taken.</exception>
    public ShardServer With<TParams, TStats>(ShardRecipe<TParams, TStats> recipe)
    {
        ArgumentNullException.ThrowIfNull(recipe);
        return recipes.ContainsKey(recipe.Name)
            ? throw new ArgumentException($"The worker already has a model called {recipe.Name}.", nameof(recipe))
            : new(recipes.Add(recipe.Name, ServedRecipe.Of(recipe)));
    }

    /// <summary>
    /// A function from each question about one shard to its answer. It keeps the passes of the latest model, so call it
    /// on one thread at a time. A fault is thrown as an <see cref="EmException"/>.
    /// </summary>
    /// <param name="name">What messages call the shard.</param>
    /// <param name="shard">Its rows.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public Func<byte[], byte[]> Serve(string name, Dataset shard, int threads = 0)
    {
        (ShardQuestion Question, ServedPass Pass)? latest = null;
        ServedPass PassFor(ShardQuestion question)
        {
            if (
                latest is var (before, pass)
                && before.Recipe == question.Recipe
                && before.Settings.SequenceEqual(question.Settings)
            )
                return pass;

            var settings = Wire.Read<ShardSettings>(question.Settings);
            var recipe = settings.Parts is { } parts ? Product(parts).Mixture() : Named(question.Recipe);
            latest = (question, recipe.Prepare(name, shard, settings, threads));
            return latest.Value.Pass;
        }

        byte[] Answer(ShardQuestion question) =>
            question.Topic switch
            {
                ShardTopic.Summary => Wire.Write(ShardSummary.Of(name, shard).OrThrow()),
                ShardTopic.Sample => Wire.Write(Wire.Read<SampleOrder>(question.Argument).DrawFrom(shard)),
                _ => PassFor(question)(question.Topic, question.Argument),
            };
        return question => Answer(ShardQuestion.FromBytes(question));
    }

    private ServedFamily Product(ValueList<FamilySettings> parts)
    {
        ServedFamily Of(FamilySettings part) =>
            part.Settings.Parts is { } inner ? Product(inner) : Named($"{part.Name} mixture").Family!.On(part.Columns);
        return Of(parts[0]).And(Of(parts[1]));
    }

    private ServedRecipe Named(string recipe)
    {
        if (recipes.TryGetValue(recipe, out var served))
            return served;

        var known = string.Join(", ", recipes.Keys.Order(StringComparer.Ordinal));
        throw new EmException(
            new EmError.Unavailable(
                $"A worker has no model called {recipe}. Register it on each; this one has {known}."
            )
        );
    }
}
