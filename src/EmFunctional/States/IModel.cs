namespace EmFunctional;

/// <summary>A model of some parameters, whatever its statistics.</summary>
public interface IModel<TParams>
{
    /// <summary>The name that reports and saved fits carry.</summary>
    string Name { get; }
}
