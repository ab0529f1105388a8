using System.Reflection;
using System.Reflection.Emit;
using System.Text.Json;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;

/// <summary>
/// WebJobs finds functions by reflection. So, as the Azure Functions host does, this emits one method for each
/// function of the Node app: <c>Task&lt;object&gt; name([Trigger] input) => Forwarder.Call("name", input)</c>.
/// </summary>
class AppFunctions : ITypeLocator
{
    record Function(string Name, string Type, string? Schedule);

    readonly Type emitted;

    public AppFunctions(string json)
    {
        var type = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("App"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("App")
            .DefineType("Functions", TypeAttributes.Public);
        foreach (var function in JsonSerializer.Deserialize<Function[]>(json, JsonSerializerOptions.Web)!)
        {
            Emit(type, function);
        }
        emitted = type.CreateType();
    }

    public IReadOnlyList<Type> GetTypes() => [emitted, typeof(Handshake)];

    static void Emit(TypeBuilder type, Function function)
    {
        // A string parameter is what makes the extension treat an orchestrator as running out of process.
        var (trigger, forwardName) = function.Type switch
        {
            "orchestrationTrigger" => (Attribute<OrchestrationTriggerAttribute>(), nameof(Forwarder.Call)),
            "activityTrigger" => (Attribute<ActivityTriggerAttribute>(), nameof(Forwarder.Call)),
            "timerTrigger" => (Attribute<TimerTriggerAttribute>(function.Schedule!), nameof(Forwarder.Tick)),
            _ => throw new NotSupportedException(function.Type),
        };
        var forward = typeof(Forwarder).GetMethod(forwardName)!;
        var method = type.DefineMethod(
            function.Name,
            MethodAttributes.Public | MethodAttributes.Static,
            forward.ReturnType,
            [forward.GetParameters()[1].ParameterType]);
        method.SetCustomAttribute(Attribute<FunctionNameAttribute>(function.Name));
        method.DefineParameter(1, ParameterAttributes.None, "input").SetCustomAttribute(trigger);

        var body = method.GetILGenerator();
        body.Emit(OpCodes.Ldstr, function.Name);
        body.Emit(OpCodes.Ldarg_0);
        body.Emit(OpCodes.Call, forward);
        body.Emit(OpCodes.Ret);
    }

    static CustomAttributeBuilder Attribute<T>(params string[] arguments) =>
        new(typeof(T).GetConstructor([.. arguments.Select(_ => typeof(string))])!, [.. arguments]);
}
