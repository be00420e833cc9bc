//! Redirects the MPI calls of a compiled class to the recorder.
//!
//! Each call becomes a call of a static method that takes the same operands, so no instruction moves, and line numbers
//! stay as they are. That method hands the number of its site and its operands to `Recorder.call`.

use ristretto_classfile::attributes::{Attribute, Instruction, LineNumber};
use ristretto_classfile::{
    BaseType, ClassAccessFlags, ClassFile, ConstantPool, FieldType, JAVA_8, JavaStr, Method, MethodAccessFlags,
    ReferenceKind, Result,
};

/// Where a class file has its major version.
const VERSION: std::ops::Range<usize> = 6..8;

/// The constant that names the stack maps. The library miscalculates some of them when it writes a class. They need no
/// change, so they go by another name meanwhile, and are copied as an attribute that it does not know.
const STACK_MAPS: &[u8] = b"\x01\x00\x0dStackMapTable";
const HIDDEN_STACK_MAPS: &[u8] = b"\x01\x00\x0dPortentFrames";

/// A call of a method, as a class file names it.
#[derive(Clone)]
pub(crate) struct Invocation {
    /// `mpi/Comm`
    pub owner: String,
    pub name: String,
    pub descriptor: String,
    pub arity: usize,
    pub is_static: bool,
    pub line: u32,
}

pub(crate) struct Class {
    file: ClassFile<'static>,
    version: Vec<u8>,
}

impl Class {
    /// The format has not changed with the version since Java 11, so a class of any later JDK is read as one of those.
    pub fn read(mut bytes: Vec<u8>) -> Result<Class> {
        let version = bytes.get(VERSION).unwrap_or_default().to_vec();
        if version.as_slice() > [0, 61].as_slice() {
            bytes[VERSION].copy_from_slice(&[0, 61]);
        }
        rename(&mut bytes, STACK_MAPS, HIDDEN_STACK_MAPS);
        Ok(Class { file: ClassFile::from_bytes(&bytes)?, version })
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.to_bytes(&mut bytes)?;
        bytes[VERSION].copy_from_slice(&self.version);
        rename(&mut bytes, HIDDEN_STACK_MAPS, STACK_MAPS);
        Ok(bytes)
    }

    /// `app.Ring$1`
    pub fn name(&self) -> Result<String> {
        Ok(self.file.class_name()?.to_rust_string().replace('/', "."))
    }

    /// `Ring.java`
    pub fn source_name(&self) -> Option<String> {
        self.file.attributes.iter().find_map(|attribute| {
            let Attribute::SourceFile { source_file_index, .. } = attribute else { return None };
            Some(self.file.constant_pool.try_get_utf8(*source_file_index).ok()?.to_rust_string())
        })
    }

    /// Redirects each call to which `site_of` gives a number, to a method of the class `holder`. Gives that class.
    pub fn redirect(
        &mut self,
        holder: &str,
        mut site_of: impl FnMut(&Invocation) -> Option<i32>,
    ) -> Result<Option<Vec<u8>>> {
        let (pool, mut stubs) = (&mut self.file.constant_pool, Stubs::new(holder)?);
        let holder = pool.add_class(holder)?;
        let mut bootstraps = self.file.attributes.iter_mut().find_map(|attribute| match attribute {
            Attribute::BootstrapMethods { methods, .. } => Some(methods),
            _ => None,
        });
        for attribute in self.file.methods.iter_mut().flat_map(|method| &mut method.attributes) {
            let Attribute::Code { code, attributes, .. } = attribute else { continue };
            for (position, instruction) in code.iter_mut().enumerate() {
                let mut stub_for = |pool: &mut ConstantPool, method, is_static, receiver: Option<FieldType>| {
                    let call = invocation(pool, method, is_static, line_at(attributes, position))?;
                    let stub = stubs.add(site_of(&call)?, &call, receiver);
                    Some(stub.and_then(|(name, descriptor)| pool.add_method_ref(holder, name, descriptor)))
                };
                match *instruction {
                    Instruction::Invokevirtual(method) | Instruction::Invokestatic(method) => {
                        let is_static = matches!(instruction, Instruction::Invokestatic(_));
                        if let Some(stub) = stub_for(pool, method, is_static, None) {
                            *instruction = Instruction::Invokestatic(stub?);
                        }
                    }
                    // The second argument of a method reference, such as `comm::Barrier`, is a handle of its method.
                    Instruction::Invokedynamic(reference) => {
                        let (&bootstrap, &name_and_type) = pool.try_get_invoke_dynamic(reference)?;
                        let descriptor = pool.try_get_utf8(*pool.try_get_name_and_type(name_and_type)?.1)?;
                        let captured = FieldType::parse_method_descriptor(descriptor)?.0.into_iter().next();
                        let bootstrap = bootstraps.as_mut().and_then(|all| all.get_mut(usize::from(bootstrap)));
                        if let Some(handle) = bootstrap.and_then(|own| own.arguments.get_mut(1))
                            && let Ok((kind, &method)) = pool.try_get_method_handle(*handle)
                            && let is_static = *kind == ReferenceKind::InvokeStatic
                            && let Some(stub) = stub_for(pool, method, is_static, captured)
                        {
                            *handle = pool.add_method_handle(ReferenceKind::InvokeStatic, stub?)?;
                        }
                    }
                    _ => {}
                }
            }
        }
        let mut bytes = Vec::new();
        stubs.0.to_bytes(&mut bytes)?;
        Ok((!stubs.0.methods.is_empty()).then_some(bytes))
    }
}

fn rename(class: &mut [u8], old: &[u8], new: &[u8]) {
    if let Some(start) = class.windows(old.len()).position(|window| window == old) {
        class[start..start + old.len()].copy_from_slice(new);
    }
}

fn invocation(pool: &ConstantPool, method: u16, is_static: bool, line: u32) -> Option<Invocation> {
    let (class, name_and_type) = pool.try_get_method_ref(method).ok()?;
    let (name, descriptor) = pool.try_get_name_and_type(*name_and_type).ok()?;
    let (owner, name) = (pool.try_get_class(*class).ok()?, pool.try_get_utf8(*name).ok()?);
    let descriptor = pool.try_get_utf8(*descriptor).ok().filter(|_| name != "<init>")?;
    Some(Invocation {
        owner: owner.to_rust_string(),
        name: name.to_rust_string(),
        descriptor: descriptor.to_rust_string(),
        arity: FieldType::parse_method_descriptor(descriptor).ok()?.0.len(),
        is_static,
        line,
    })
}

/// `position` counts instructions, as the library's tables do.
fn line_at(attributes: &[Attribute], position: usize) -> u32 {
    let entries = attributes.iter().flat_map(|attribute| match attribute {
        Attribute::LineNumberTable { line_numbers, .. } => &line_numbers[..],
        _ => &[] as &[LineNumber],
    });
    let before = entries.filter(|entry| usize::from(entry.start_pc) <= position);
    before.max_by_key(|entry| entry.start_pc).map_or(0, |entry| entry.line_number.into())
}

/// A class of methods that stand in for MPI calls.
struct Stubs(ClassFile<'static>);

impl Stubs {
    fn new(name: &str) -> Result<Stubs> {
        let mut constant_pool = ConstantPool::new();
        let (this_class, super_class) = (constant_pool.add_class(name)?, constant_pool.add_class("java/lang/Object")?);
        let access_flags = ClassAccessFlags::PUBLIC | ClassAccessFlags::SUPER;
        Ok(Stubs(ClassFile {
            version: JAVA_8,
            constant_pool,
            access_flags,
            this_class,
            super_class,
            ..Default::default()
        }))
    }

    /// Gives the new method's name and descriptor. A `receiver` that a method reference has captured keeps its type.
    fn add(&mut self, site: i32, call: &Invocation, receiver: Option<FieldType>) -> Result<(String, String)> {
        use Instruction::*;
        let receiver = receiver.map_or_else(|| format!("L{};", call.owner), |own| own.descriptor());
        let receiver = if call.is_static { "" } else { &receiver };
        let (name, descriptor) = (format!("site{site}"), format!("({receiver}{}", &call.descriptor[1..]));
        let (operands, result) = FieldType::parse_method_descriptor(&JavaStr::cow_from_str(&descriptor))?;
        let site = self.0.constant_pool.add_integer(site)?;
        let mut code = vec![Ldc_w(site), Sipush(operands.len() as i16), Anewarray(self.0.super_class)];
        let mut n_locals = 0;
        for (operand, position) in operands.iter().zip(0..) {
            let (load, width) = match operand {
                FieldType::Base(BaseType::Long) => (Lload(n_locals), 2),
                FieldType::Base(BaseType::Double) => (Dload(n_locals), 2),
                FieldType::Base(BaseType::Float) => (Fload(n_locals), 1),
                FieldType::Base(_) => (Iload(n_locals), 1),
                _ => (Aload(n_locals), 1),
            };
            code.extend([Dup, Sipush(position), load]);
            n_locals += width;
            if let FieldType::Base(base) = operand {
                let boxing = format!("({})L{};", base.code(), box_of(base));
                code.push(Invokestatic(self.method(box_of(base), "valueOf", &boxing)?));
            }
            code.push(Aastore);
        }
        code.push(Invokestatic(self.method("portent/Recorder", "call", "(I[Ljava/lang/Object;)Ljava/lang/Object;")?));
        code.extend(self.returning(result)?);
        let pool = &mut self.0.constant_pool;
        let (name_index, max_locals) = (pool.add_utf8("Code")?, n_locals.into());
        let (exception_table, attributes) = (Vec::new(), Vec::new());
        self.0.methods.push(Method {
            access_flags: MethodAccessFlags::PUBLIC | MethodAccessFlags::STATIC,
            name_index: pool.add_utf8(&name)?,
            descriptor_index: pool.add_utf8(&descriptor)?,
            attributes: vec![Attribute::Code {
                name_index,
                max_stack: 6,
                max_locals,
                code,
                exception_table,
                attributes,
            }],
        });
        Ok((name, descriptor))
    }

    /// The instructions that return the object on the stack as a value of this type.
    fn returning(&mut self, result: Option<FieldType>) -> Result<Vec<Instruction>> {
        use Instruction::*;
        Ok(match result {
            None => vec![Return],
            Some(FieldType::Base(base)) => {
                let (name, descriptor) = (format!("{}Value", base.class_name()), format!("(){}", base.code()));
                let unboxing = self.method(box_of(&base), &name, &descriptor)?;
                let exit = match base {
                    BaseType::Long => Lreturn,
                    BaseType::Double => Dreturn,
                    BaseType::Float => Freturn,
                    _ => Ireturn,
                };
                vec![Checkcast(self.0.constant_pool.add_class(box_of(&base))?), Invokevirtual(unboxing), exit]
            }
            Some(class @ FieldType::Object(_)) => {
                vec![Checkcast(self.0.constant_pool.add_class(class.class_name())?), Areturn]
            }
            Some(array) => vec![Checkcast(self.0.constant_pool.add_class(array.descriptor())?), Areturn],
        })
    }

    fn method(&mut self, class: &str, name: &str, descriptor: &str) -> Result<u16> {
        let class = self.0.constant_pool.add_class(class)?;
        self.0.constant_pool.add_method_ref(class, name, descriptor)
    }
}

fn box_of(base: &BaseType) -> &'static str {
    match base {
        BaseType::Boolean => "java/lang/Boolean",
        BaseType::Byte => "java/lang/Byte",
        BaseType::Char => "java/lang/Character",
        BaseType::Short => "java/lang/Short",
        BaseType::Int => "java/lang/Integer",
        BaseType::Long => "java/lang/Long",
        BaseType::Float => "java/lang/Float",
        BaseType::Double => "java/lang/Double",
    }
}
