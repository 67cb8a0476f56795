namespace EmFunctional;

/// <summary>The case of one seed, whatever the types of its data and model.</summary>
internal interface ITrial
{
    /// <summary>The parts that its model has; none if no law has been able to build it.</summary>
    ModelPart[] Parts { get; }

    /// <summary>Tries a law, and shrinks the case if it breaks the law.</summary>
    /// <param name="law">The law.</param>
    /// <param name="everyAxis">
    /// Whether to move every parameter of a large model, and not only this seed's share.
    /// </param>
    Finding Try(Law law, bool everyAxis);
}
