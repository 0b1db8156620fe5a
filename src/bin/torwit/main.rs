//! x
use torwit::*;
fn main(){
 let a: Vec<usize> = std::env::args().skip(1).map(|x| x.parse().unwrap()).collect();
 let o = Options::new().threads(a[2]).instruction_set(InstructionSet::available()[a[3]]);
 let t=std::time::Instant::now();
 let v = Variety::new(&MasterSpace::new(a[0],a[1]).unwrap().system(), &o).unwrap();
 let p=v.parametrization().unwrap();
 println!("{:?} {:?} nnz {} max {:?}", v.dimension(), t.elapsed(), (0..3*a[0]*a[1]).map(|j| p.exponents(j).len()).sum::<usize>(), (0..3*a[0]*a[1]).flat_map(|j| p.exponents(j)).map(|e| e.1.to_i64().unwrap().abs()).max());
 if a[0]>8 {return}
 let d = degree(&v,&o).unwrap();
 println!("{d:?} {:?} {:.1} ns", t.elapsed(), t.elapsed().as_nanos() as f64/d.cells.unwrap() as f64);
 println!("{}", cells(&v,&o).unwrap().estimated_count());
}
