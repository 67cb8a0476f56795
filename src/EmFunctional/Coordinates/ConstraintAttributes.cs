namespace EmFunctional;

/// <summary>Marks a member of a parameter record as zero or more.</summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class PositiveAttribute : Attribute;

/// <summary>Marks a member of a parameter record as lying between zero and one.</summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class ProbabilityAttribute : Attribute;

/// <summary>Marks a member of a parameter record as an angle in radians.</summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class AngleAttribute : Attribute;
