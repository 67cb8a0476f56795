namespace EmFunctional.Cli;

/// <summary>Something to do with some families, whatever the type of their components.</summary>
internal interface IFamilyAction
{
    /// <summary>
    /// Does it, and returns the exit status. There are several families where a structure is to be chosen.
    /// </summary>
    int Run<TComponent>(Family<TComponent>[] families);
}

/// <summary>Families whose type of component is known only once the options are read.</summary>
internal abstract class AnyFamily
{
    public static AnyFamily Of<T>(params Family<T>[] families) => new Typed<T>(families);

    /// <summary>
    /// The product of some families. Halving keeps its components shallow, in memory and in a saved fit.
    /// </summary>
    public static AnyFamily Independent(AnyFamily[] parts) =>
        parts is [var only]
            ? only
            : Independent(parts[..(parts.Length / 2)]).And(Independent(parts[(parts.Length / 2)..]));

    public abstract int Run(IFamilyAction action);

    public abstract AnyFamily On(params string[] columns);

    public abstract AnyFamily WithNoise();

    public abstract AnyFamily InMixturesOf(int components);

    protected abstract AnyFamily And(AnyFamily second);

    protected abstract AnyFamily After<TFirst>(Family<TFirst> first);

    private sealed class Typed<T>(Family<T>[] families) : AnyFamily
    {
        public override int Run(IFamilyAction action) => action.Run(families);

        public override AnyFamily On(params string[] columns) => Each(family => family.On(columns));

        public override AnyFamily WithNoise() => Each(family => family.WithNoise());

        public override AnyFamily InMixturesOf(int components) =>
            Each(family => HiddenMarkov.MixturesOf(family, components));

        protected override AnyFamily And(AnyFamily second) => second.After(families[0]);

        protected override AnyFamily After<TFirst>(Family<TFirst> first) => Each(first.And);

        private Typed<TNew> Each<TNew>(Converter<Family<T>, Family<TNew>> change) =>
            new(Array.ConvertAll(families, change));
    }
}
